#pragma once

#include "formats/problems/format.hpp"

// A dense matrix as a list of rows in brackets: JSON, a printed list of lists, or a printed array.
namespace kiln {

bool starts_as_nested_lists(const Preview& preview);
QuboFile read_nested_lists(const Reading& reading);

}  // namespace kiln
