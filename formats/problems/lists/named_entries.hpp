#pragma once

#include "formats/problems/lists/entry_list.hpp"

// Entries whose variables have names: lines `u v weight`, or a pair `(u, v)` and its weight, as the items of
// a dict are saved. No line is a comment for beginning with c, since that may well be a name.
namespace kiln {

bool starts_as_named_entries(const Preview& preview, ListDialect dialect);
QuboFile read_named_entries(const Reading& reading, ListDialect dialect);

}  // namespace kiln
