#pragma once

#include "engine/exact/maxcut/branch_and_bound.hpp"
#include "engine/exact/mip/mip_solver.hpp"

namespace kiln::maxcut {

// The root of a tree on the cycle relaxation. It packs cycles for as long as that makes good headway, which
// proves many problems by itself. Then it hands its cycles to branch and cut, if there is an outside solver
// and the graph is not too large for it. The graph must outlive the tree.
std::unique_ptr<Node> packing_root(const CutGraph& graph, const MipSolver& solver);

}  // namespace kiln::maxcut
