#pragma once

#include "engine/model/structure/row_kinds.hpp"

namespace kiln {

// Marks the connected components that are all bits, with no rows but forbidden pairs and choices, and no
// couplers that reward. Only those can be conflict graphs.
Bits possible_conflict_vertices(const IntegerModel& model, const RowKinds& kinds);

// The bits that gain by being set, in those components of a QUBO in which every coupler is a conflict: it
// costs at least what one of its ends gains. Their best setting is a heaviest independent set.
std::vector<Variable> vertices_in_conflict(const Qubo& qubo);

bool have_equal_rewards(const std::vector<Variable>& vertices, const Qubo& qubo);

}  // namespace kiln
