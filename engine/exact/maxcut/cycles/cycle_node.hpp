#pragma once

#include "engine/exact/maxcut/branch_and_bound.hpp"
#include "engine/exact/maxcut/cycles/odd_cycles.hpp"
#include "engine/exact/mip/mip_solver.hpp"

namespace kiln::maxcut {

// The root of branch and cut on the cycle relaxation (Barahona, Grötschel, Jünger and Reinelt, 1988), which
// begins with these cycles. The linear programs go to the outside solver, of which there must be one. Its
// duals are only suggestions: every bound and every fixing comes from CycleBound. The graph must outlive the
// tree.
std::unique_ptr<Node> cycle_root(const CutGraph& graph, const MipSolver& solver, OddCycles cycles,
                                 Weight bound);

}  // namespace kiln::maxcut
