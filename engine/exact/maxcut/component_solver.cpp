#include "engine/exact/maxcut/component_solver.hpp"

#include <cmath>

#include "engine/exact/maxcut/cycles/packing_node.hpp"
#include "engine/exact/maxcut/semidefinite/low_rank_node.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln::maxcut {
namespace {

// With more edges of effect than this for each vertex, odd cycles are far behind. A larger graph gets them
// all the same, since its semidefinite bound may be too dear to check.
constexpr double kMostEffectiveEdgesPerVertex = 7;
constexpr Vertex kMostVerticesWithoutCycles = 4000;
// While both trees go on, the one with the worse bound gets this much work for each unit of the other's.
constexpr double kShareOfTreeBehind = 0.25;

// The number of equal weights that would have the same sum and the same sum of squares. Light edges hardly
// count.
double effective_edge_count(const CutGraph& graph) {
  double squares = 0;
  for (const auto& edge : graph.edges()) squares += std::pow(static_cast<double>(edge.weight), 2);
  return std::pow(static_cast<double>(graph.total_magnitude()), 2) / squares;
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
    add(Relaxation::cycles, packing_root(graph_));
  if (uses(Relaxation::semidefinite)) add(Relaxation::semidefinite, low_rank_root(graph_, settings_.seed));
}

bool ComponentSolver::has_branched() const {
  return std::ranges::any_of(trees_, [](const Tree& tree) { return tree.search->root_bound().has_value(); });
}

std::size_t ComponentSolver::parallelism() const {
  std::size_t open = has_begun_ ? 0 : 1;
  for (const Tree& tree : trees_) open += tree.search->open_count();
  return open;
}

ComponentSolver::Tree& ComponentSolver::least_served_tree() {
  return *std::ranges::min_element(trees_, {}, &Tree::work);
}

Effort ComponentSolver::advance(Work work, std::size_t workers, const Stop& stop) {
  if (!has_begun_) begin();
  Effort effort;
  if (trees_.empty()) return effort;
  if (workers > 1 && trees_.size() > 1 && !has_branched()) {
    std::vector<BranchAndBound::Round> rounds(trees_.size());
    parallel_for(trees_.size(),
                 [&](std::size_t k) { rounds[k] = trees_[k].search->advance(cutoff_, work, 1, stop); });
    for (std::size_t k = 0; k < rounds.size(); ++k) take_result(trees_[k], std::move(rounds[k]), effort);
  } else {
    Tree& tree = least_served_tree();
    take_result(tree, tree.search->advance(cutoff_, work, workers, stop), effort);
  }
  drop_trees();
  return effort;
}

void ComponentSolver::take_result(Tree& tree, BranchAndBound::Round round, Effort& effort) {
  effort.work[static_cast<int>(tree.relaxation)] += round.work;
  effort.nodes += round.nodes;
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
  tree.work += round.work / (bound > bound_ ? kShareOfTreeBehind : 1);
}

void ComponentSolver::drop_trees() {
  std::erase_if(trees_, [&](const Tree& tree) { return bound_ <= cutoff_ || tree.search->is_stuck(); });
  // If they tie, the first goes, which is that of the odd cycles.
  for (std::size_t k = 0; trees_.size() > 1 && k < trees_.size(); ++k) {
    const BranchAndBound& other = *trees_[1 - k].search;
    const std::optional<Weight> root_bound = trees_[k].search->root_bound();
    if (root_bound && other.root_bound().value_or(other.bound()) <= *root_bound)
      trees_.erase(trees_.begin() + static_cast<std::ptrdiff_t>(k));
  }
}

}  // namespace kiln::maxcut
