#pragma once

#include <optional>

#include "engine/model/integer_model.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/transform/presolve/equation_lattice.hpp"

namespace kiln {

// Hard linear equations that share variables, with all their whole solutions.
struct EquationBlock {
  std::vector<Variable> variables;  // In the order of the lattice's entries.
  EquationLattice lattice;
};

// Solves those equations of a model that a search could hardly keep by itself: small sets of them over wide
// integers, with coefficients other than 1. Returns nothing if some equation has no whole solution.
std::optional<std::vector<EquationBlock>> solve_wide_equations(const IntegerModel& model,
                                                               const std::vector<Domain>& domains,
                                                               const Stop& stop);

}  // namespace kiln
