#include "engine/exact/maxcut/semidefinite/low_rank_node.hpp"

#include "engine/exact/maxcut/semidefinite/dual_check.hpp"
#include "engine/exact/maxcut/semidefinite/semidefinite_node.hpp"

namespace kiln::maxcut {
namespace {

// One factorisation may take this much work, or under a time limit this much for each second of it.
constexpr Work kMostFactorisationWork = 6e10;
constexpr Work kFactorisationWorkPerSecond = 8e8;

constexpr int kStepsOfLowRankDescent = 20;
// The first check waits until its margin would be this share of the gap.
constexpr double kFirstShareOfGap = 0.05;
// Each later check waits for a margin that is this many times smaller.
constexpr double kMarginShrinking = 10;
// The last check has a margin below this share of the gap.
constexpr double kFinalShareOfGap = 0.002;
// A factorisation is dear, so the margin is generous, and more so after each failure.
constexpr double kFirstSafetyFactor = 3;
constexpr double kSafetyGrowth = 4;
// The descent has converged as far as it will when a check has waited for this many descents.
constexpr int kMostDescentsPerCheck = 30;
constexpr int kMostLowRankChecks = 8;

class LowRankNode final : public Node {
 public:
  LowRankNode(const CutGraph& graph, std::uint64_t seed)
      : Node(graph.positive_weight()), graph_(graph), random_(seed) {}

  [[nodiscard]] std::size_t bytes() const override { return sizeof(*this); }

  Step advance(Weight cutoff, const Stop& stop) override {
    Step step;
    if (!solver_ && !begin(stop)) {
      step.is_stuck = true;
      return step;
    }
    step.work = solver_->descend(kStepsOfLowRankDescent, stop);
    const double gap = std::abs(solver_->estimate() - as_estimate(graph_, cutoff + graph_.cut_step()));
    const double margin = safety_factor_ * solver_->likely_margin();
    if (margin > share_of_gap_ * gap && ++descents_ < kMostDescentsPerCheck) return step;
    descents_ = 0;

    const DualCheck dual(graph_, *plan_, solver_->dual());
    const double margin_tried = std::max(margin, kFinalShareOfGap / 2 * gap);
    const std::optional<Weight> safe = dual.bound(margin_tried, stop);
    step.work += dual.work();
    if (safe) {
      lower_bound_to(*safe);
      share_of_gap_ /= kMarginShrinking;
    } else {
      safety_factor_ = kSafetyGrowth * std::max(safety_factor_, margin_tried / solver_->likely_margin());
    }
    if (graph_.size() <= kMostSeparatedVertices) {
      step.children.push_back(semidefinite_root(graph_, solver_->state(), bound(), random_.next()));
      step.is_closed = true;
    } else {
      step.is_stuck = ++checks_ == kMostLowRankChecks || (safe && margin < kFinalShareOfGap * gap);
    }
    return step;
  }

 private:
  // Returns whether its bounds can be checked.
  bool begin(const Stop& stop) {
    plan_ = CholeskyPlan::for_graph(
        graph_, std::min(kMostFactorisationWork, kFactorisationWorkPerSecond * stop.seconds_allowed()), stop);
    if (plan_) solver_.emplace(graph_, LowRankSolver::random_state(graph_.size(), random_));
    return plan_.has_value();
  }

  const CutGraph& graph_;
  Random random_;
  std::optional<CholeskyPlan> plan_;
  std::optional<LowRankSolver> solver_;
  double share_of_gap_ = kFirstShareOfGap;
  double safety_factor_ = kFirstSafetyFactor;
  int descents_ = 0;  // Since the last check.
  int checks_ = 0;
};

}  // namespace

std::unique_ptr<Node> low_rank_root(const CutGraph& graph, std::uint64_t seed) {
  return std::make_unique<LowRankNode>(graph, seed);
}

}  // namespace kiln::maxcut
