#pragma once

#include "engine/search/search.hpp"

// Tabu search over sets without conflicts: a vertex enters and evicts its rivals, which may not come back for
// a while. In a colouring or a schedule, only groups that have no vertex yet may send one; that is PartialCol
// (Blöchliger and Zufferey, 2008). Without groups it finds heavy independent sets and set packings.
namespace kiln {

Role eviction_role(const Views& views);
SearchFactory eviction_tabu(const Views& views);

}  // namespace kiln
