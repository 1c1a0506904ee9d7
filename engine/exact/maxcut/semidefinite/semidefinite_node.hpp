#pragma once

#include "engine/exact/maxcut/branch_and_bound.hpp"
#include "engine/exact/maxcut/semidefinite/low_rank_solver.hpp"

namespace kiln::maxcut {

// The root of branch and bound on the semidefinite relaxation, with triangle and larger hypermetric
// inequalities (Rendl, Rinaldi and Wiegele, 2010; Hrga and Povh, 2021). A node branches by contracting two
// vertices, onto one side or onto opposite sides. Its children begin from its vectors and multipliers.
//
// The graph has at most kMostSeparatedVertices, and must outlive the tree.
std::unique_ptr<Node> semidefinite_root(const CutGraph& graph, LowRankSolver::State start, Weight bound,
                                        std::uint64_t seed);

}  // namespace kiln::maxcut
