#pragma once

#include "engine/search/search.hpp"

// Fix, propagate and repair (Salvagnin, Roberti and Fischetti, 2024), for models on which a feasible solution
// is the hard part. A dive fixes one variable after another and propagates each, so it never walks into a row
// that it could have seen coming. Where a row cannot hold, it backtracks. When its backtracks are used up it
// lets such rows go, and row weighting repairs the solution that it ends with.
namespace kiln {

Role fix_propagate_repair_role(const Views& views);
SearchFactory fix_propagate_repair(const Views& views);

}  // namespace kiln
