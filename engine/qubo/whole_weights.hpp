#pragma once

#include <optional>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// Weights such as 0.1 and 0.3 are small multiples of one step but for rounding. This gives the problem
// in steps, on which the integer kernels run and ties are ties. Nothing if there is no such step, or if
// the weights are exact already. It guides the search, and proves nothing.
std::optional<Qubo> in_whole_weights(const Qubo& qubo);

}  // namespace kiln
