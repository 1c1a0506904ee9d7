#pragma once

#include "engine/exact/maxcut/branch_and_bound.hpp"

namespace kiln::maxcut {

// The root of a tree on the semidefinite relaxation. It solves that without any inequalities, which keeps the
// matrix of a large graph sparse enough to be checked. Then it hands its vectors to branch and bound, if the
// graph is not too large for that. The graph must outlive the tree.
std::unique_ptr<Node> low_rank_root(const CutGraph& graph, std::uint64_t seed);

}  // namespace kiln::maxcut
