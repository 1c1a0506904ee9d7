#pragma once

#include "engine/search/search.hpp"

// Gives TreeSearch turns. It proves the answers of small models, and it is told of
// the best solution that any method has found, which prunes its tree.
namespace kiln {

Role tree_search_role(const Views& views);
SearchFactory tree_search(const Views& views);

}  // namespace kiln
