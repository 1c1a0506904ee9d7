#include "engine/exact/maxcut/cycles/packing_node.hpp"

#include "engine/exact/maxcut/cycles/cycle_node.hpp"
#include "engine/exact/maxcut/cycles/cycle_packing.hpp"

namespace kiln::maxcut {
namespace {

constexpr EdgeIndex kMostEdgesForSimplex = 100'000;
// The simplex method takes over when the last third of the packing's rounds has closed less than this share
// of the gap.
constexpr double kShareOfGapToHandOver = 0.2;
// The share in its place on a graph whose first linear program takes long.
constexpr double kShareOfGapToHandOverLarge = 0.005;
// That program takes long on a graph with more edges than this.
constexpr EdgeIndex kMostEdgesForQuickSimplex = 3000;
// Where the simplex method cannot take over, the packing ends at this share.
constexpr double kShareOfGapToGiveUp = 0.002;
constexpr std::size_t kFewestPackingRounds = 24;
// Rounding takes about as long as a round.
constexpr std::size_t kRoundsPerRounding = 8;
constexpr double kRoundingWorkPerEdge = 200;

class PackingNode final : public Node {
 public:
  PackingNode(const CutGraph& graph, MipSolver solver)
      : Node(graph.positive_weight()), graph_(graph), solver_(std::move(solver)) {}

  [[nodiscard]] std::size_t bytes() const override { return sizeof(*this); }

  Step advance(Weight cutoff, const Stop& stop) override {
    if (!packing_) packing_.emplace(graph_);
    Step step{packing_->advance(stop)};
    const CycleBound safe = packing_->bound();
    lower_bound_to(safe.value());
    const double excess = safe.excess_over(0);
    lowest_.push_back(lowest_.empty() ? excess : std::min(lowest_.back(), excess));
    step.is_closed = bound() <= cutoff;
    if (step.is_closed) return step;
    if (lowest_.size() % kRoundsPerRounding == 0) {
      step.sides = rounded_to_cut(graph_, packing_->values());
      step.work += kRoundingWorkPerEdge * graph_.edge_count();
    }
    const double gap = safe.excess_over(cutoff);
    const bool is_large = graph_.edge_count() > kMostEdgesForQuickSimplex;
    if (!has_stalled(gap, is_large ? kShareOfGapToHandOverLarge : kShareOfGapToHandOver)) return step;
    if (graph_.edge_count() <= kMostEdgesForSimplex && mip_solver_name()) {
      step.children.push_back(cycle_root(graph_, solver_, packing_->cycles(), bound()));
      step.is_closed = true;
    } else {
      step.is_stuck = has_stalled(gap, kShareOfGapToGiveUp);
    }
    return step;
  }

 private:
  [[nodiscard]] bool has_stalled(double gap, double share) const {
    return lowest_.size() >= kFewestPackingRounds &&
           lowest_[2 * lowest_.size() / 3] - lowest_.back() < share * gap;
  }

  const CutGraph& graph_;
  MipSolver solver_;
  std::optional<CyclePacking> packing_;
  std::vector<double> lowest_;  // The best bound after each round, before it is rounded.
};

}  // namespace

std::unique_ptr<Node> packing_root(const CutGraph& graph, const MipSolver& solver) {
  return std::make_unique<PackingNode>(graph, solver);
}

}  // namespace kiln::maxcut
