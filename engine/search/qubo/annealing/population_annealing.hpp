#pragma once

#include "engine/search/search.hpp"

// Population annealing (Hukushima and Iba, 2003), for QUBOs without penalties. Many replicas cool together,
// and every few sweeps the better ones are copied over the worse ones, so that the effort goes to the valleys
// that promise most. Each variable has its own temperature; see typical_rises. It leads on random graphs, in
// which everything is near everything else and the best regions of two solutions cannot be joined.
namespace kiln {

SearchFactory population_annealing(const Views& views);

}  // namespace kiln
