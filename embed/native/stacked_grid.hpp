#pragma once

#include "embed/native/grid.hpp"
#include "embed/native/survey.hpp"

namespace kiln {

// Chains for a grid that is the source, at the place where they lack the fewest qubits and couplers. They do
// not overlap, but defects leave some broken or empty. None at all if the grid is too large.
Embedding stacked_grid(const Graph& source, const Grid& grid, const Chip& chip, const Survey& survey);

}  // namespace kiln
