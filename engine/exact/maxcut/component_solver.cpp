#include "engine/exact/maxcut/component_solver.hpp"

#include <cmath>

#include "engine/exact/maxcut/cycles/packing_node.hpp"
#include "engine/exact/maxcut/semidefinite/low_rank_node.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln::maxcut {
namespace {

// Where the effective edge count is above this for each vertex, odd cycles are far behind. A larger graph
// gets them all the same, since its semidefinite bound may be too dear to check.
constexpr double kMostEffectiveEdgesPerVertex = 7;
constexpr Vertex kMostVerticesWithoutCycles = 4000;
// While both trees go on, the one with the worse bound gets this much work for each unit of the other's.
constexpr double kShareOfTreeBehind = 0.2;
// A relaxation is dropped once its gap is this many times the other's.
constexpr int kLeastGapRatioToDrop = 2;
// It must also have this many open nodes, since a few branchings on heavy edges may close most of the gap.
constexpr std::size_t kFewestOpenNodesToDrop = 16;
// See ComponentSolver::advance. It is below 1, or the rounds would grow without end.
constexpr double kShareOfOthersRound = 0.7;

// The number of equal weights that would have the same sum and the same sum of squares. Light edges hardly
// count.
double effective_edge_count(const CutGraph& graph) {
  return std::pow(static_cast<double>(graph.total_magnitude()), 2) / graph.sum_of_squared_weights();
}

}  // namespace

void Effort::add(const Effort& more) {
  for (std::size_t k = 0; k < work.size(); ++k) work[k] += more.work[k];
  nodes += more.nodes;
}

ComponentSolver::ComponentSolver(const CutGraph& graph, const ComponentSettings& settings)
    : graph_(graph), settings_(settings), best_sides_(graph.size()), bound_(graph.positive_weight()) {}

void ComponentSolver::suggest(Bits sides) {
  improve_locally(graph_, sides);
  const Weight cut = graph_.cut(sides);
  if (cut <= best_cut_) return;
  best_cut_ = cut;
  best_sides_ = std::move(sides);
  raise_cutoff(cut);
}

void ComponentSolver::raise_cutoff(Weight cutoff) {
  cutoff_ = std::max(cutoff_, cutoff);
  if (bound_ <= cutoff_) trees_.clear();
}

void ComponentSolver::begin() {
  has_begun_ = true;
  const auto uses = [&](Relaxation relaxation) { return settings_.uses[static_cast<int>(relaxation)]; };
  const auto add = [&](Relaxation relaxation, std::unique_ptr<Node> root) {
    trees_.push_back(
        {relaxation, std::make_unique<BranchAndBound>(graph_, std::move(root), settings_.most_tree_bytes)});
  };
  const bool is_plainly_dense = graph_.size() <= kMostVerticesWithoutCycles &&
                                effective_edge_count(graph_) > kMostEffectiveEdgesPerVertex * graph_.size();
  if (uses(Relaxation::cycles) && !(is_plainly_dense && uses(Relaxation::semidefinite)))
    add(Relaxation::cycles, packing_root(graph_, settings_.mip_solver));
  if (uses(Relaxation::semidefinite)) add(Relaxation::semidefinite, low_rank_root(graph_, settings_.seed));
}

bool ComponentSolver::has_branched() const {
  return std::ranges::any_of(trees_, [](const Tree& tree) { return tree.search->has_branched(); });
}

std::size_t ComponentSolver::parallelism() const {
  std::size_t open = has_begun_ ? 0 : 1;
  for (const Tree& tree : trees_) open += tree.search->open_count();
  return open;
}

// The tree that is next in line takes the workers that it can use, and the other one gets the rest for free.
Effort ComponentSolver::advance(Work work, std::size_t workers, const Stop& stop) {
  if (!has_begun_) begin();
  Effort effort;
  if (trees_.empty()) return effort;
  if (trees_.back().virtual_time < trees_.front().virtual_time) std::swap(trees_.front(), trees_.back());
  const std::size_t spare =
      trees_.size() > 1 ? workers - std::min(workers, trees_[0].search->open_count()) : 0;
  std::vector<BranchAndBound::Round> rounds(spare > 0 ? 2 : 1);
  parallel_for(rounds.size(), [&](std::size_t k) {
    // A step of one tree may take far longer than was asked. The other should not sit idle through that.
    const Work own = spare > 0 ? std::max(work, kShareOfOthersRound * trees_[1 - k].latest_work) : work;
    rounds[k] = trees_[k].search->advance(cutoff_, own, k == 0 ? workers - spare : spare, stop);
  });
  for (std::size_t k = 0; k < rounds.size(); ++k) take_result(trees_[k], std::move(rounds[k]), effort);
  trees_[0].virtual_time +=
      trees_[0].latest_work / (is_behind(trees_.front(), trees_.back()) ? kShareOfTreeBehind : 1);
  std::erase_if(trees_, [&](const Tree& tree) { return bound_ <= cutoff_ || tree.search->is_stuck(); });
  if (trees_.size() > 1 && is_hopeless(trees_[0], trees_[1])) trees_.erase(trees_.begin());
  return effort;
}

void ComponentSolver::take_result(Tree& tree, BranchAndBound::Round round, Effort& effort) {
  effort.work[static_cast<int>(tree.relaxation)] += round.work;
  effort.nodes += round.nodes;
  tree.latest_work = round.work;
  if (const Weight cut = round.sides ? graph_.cut(*round.sides) : best_cut_; cut > best_cut_) {
    best_cut_ = cut;
    best_sides_ = std::move(*round.sides);
    cutoff_ = std::max(cutoff_, cut);
  }
  const Weight bound = tree.search->bound();
  if (bound < bound_) {
    bound_ = bound;
    source_of_bound_ = tree.relaxation;
  }
}

// The semidefinite root checks its bound only now and then, so it may be much further than that shows. And
// from the same bound, the trees of odd cycles have turned out to be the larger ones.
bool ComponentSolver::is_behind(const Tree& tree, const Tree& other) {
  const Weight lead = other.search->bound() - tree.search->bound();
  if (tree.relaxation == Relaxation::semidefinite) return lead < 0 && tree.search->has_branched();
  return lead < 0 || (lead == 0 && tree.search->has_branched());
}

bool ComponentSolver::is_hopeless(const Tree& tree, const Tree& other) const {
  return tree.search->open_count() >= kFewestOpenNodesToDrop &&
         tree.search->bound() - cutoff_ > kLeastGapRatioToDrop * (other.search->bound() - cutoff_);
}

}  // namespace kiln::maxcut
