#pragma once

#include "engine/search/search.hpp"

// The largest independent set by edge weighting: NuMVC (Cai, Su, Luo and Sattar, 2013). It holds one vertex
// more than the best set known, and swaps vertices in and out to be rid of the conflicts. An edge that stays
// in conflict gets heavier, so the landscape changes until no local minimum holds the search.
namespace kiln {

Role edge_weighting_role(const Views& views);
SearchFactory edge_weighting(const Views& views);

}  // namespace kiln
