#pragma once

#include "engine/search/search.hpp"

// Robust tabu search for assignments (Taillard, 1991): always take the best swap, unless it puts both rows
// back where they have been of late. Structured instances have deep valleys that no tenure leads out of, so
// walks are short, and each starts from the best of a few with some rows shuffled (Stützle, 2006).
namespace kiln {

Role robust_tabu_role(const Views& views);
SearchFactory robust_tabu(const Views& views);

}  // namespace kiln
