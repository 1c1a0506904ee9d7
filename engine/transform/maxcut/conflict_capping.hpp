#pragma once

#include "engine/transform/maxcut/cut_graph.hpp"

namespace kiln::maxcut {

// Coefficient strengthening for a QUBO. A positive coupler may be so large that, with its one variable set,
// the other always gains by being cleared. No optimum then has both set, and that stays so if the coupler is
// lowered to just above where this begins. The optima are the same, and no energy rises. The relaxations gain
// much, since they no longer have to cancel weights that are far larger than the optimum.
//
// `weights` has the terms' weights as whole numbers, and is what changes.
void cap_conflicts(Variable size, const std::vector<Term>& terms, std::vector<Weight>& weights);

}  // namespace kiln::maxcut
