#include "engine/exact/maxcut/cycles/cycle_node.hpp"

#include <cmath>
#include <limits>

#include "engine/exact/maxcut/cycles/cycle_separation.hpp"
#include "engine/exact/mip/simplex.hpp"

namespace kiln::maxcut {
namespace {

// The heaviest open edge costs this much in the linear program, so that its tolerances hide little.
constexpr double kLargestCost = 1000;
// A longer solve is taken up again in the next step.
constexpr Work kSimplexWorkPerStep = 3e7;
// The vertices that all the searches for cycles visit between them.
constexpr std::size_t kVisitsPerSeparation = 400'000;
// The fewest vertices that each search visits.
constexpr std::size_t kFewestVisitsPerSource = 100;
constexpr double kLeastCycleViolation = 0.02;
// A row leaves when it has this much slack.
constexpr double kSlackToLeave = 1e-3;
// A node branches when a round of cuts has closed less than this share of its gap.
constexpr double kLeastShareOfGapPerRound = 0.05;
constexpr double kLeastShareOfGapAtRoot = 0.005;
// Keeps the edges whose values are whole in the order of their weights.
constexpr double kLeastFractionality = 1e-3;
constexpr double kCycleNodeEdgeWork = 100;

// What a node hands on to its children.
struct CycleWarmStart {
  SideRelations relations;
  OddCycles cycles;
  Basis basis;
};

struct EdgeDecision {
  EdgeIndex edge;
  bool is_cut;
};

void append_rows(const OddCycles& cycles, LinearProgram& program) {
  for (std::size_t k = 0; k < cycles.size(); ++k) {
    for (const CycleEdge each : cycles[k])
      program.add_entry(static_cast<int>(each.edge()), each.coefficient());
    program.end_row(-std::numeric_limits<double>::infinity(), right_hand_side(cycles[k]));
  }
}

class CycleNode final : public Node {
 public:
  CycleNode(const CutGraph& graph, MipSolver solver, std::shared_ptr<const CycleWarmStart> warm_start,
            std::optional<EdgeDecision> decision, Weight bound)
      : Node(bound),
        graph_(graph),
        solver_(std::move(solver)),
        warm_start_(std::move(warm_start)),
        decision_(decision) {}

  [[nodiscard]] std::size_t bytes() const override {
    const OddCycles& cycles = warm_start_->cycles;
    return sizeof(*this) + sizeof(SignedVertex) * graph_.size() + graph_.edge_count() +
           sizeof(CycleEdge) * (cycles.total_length() + 2 * cycles.size());
  }

  Step advance(Weight cutoff, const Stop& stop) override {
    if (!relations_) begin();
    Step step{kCycleNodeEdgeWork * graph_.edge_count()};
    if (is_decided()) return close_with_only_cut(std::move(step));

    SimplexResult result = solve_by_simplex(solver_, linear_program(), basis_, kSimplexWorkPerStep, stop);
    step.work += result.work;
    // Any cut that keeps the decided edges is feasible, so only an error of the solver can say otherwise.
    if (result.ending == SimplexResult::Ending::infeasible) result = {};
    for (double& dual : result.duals) dual *= -weight_per_cost_;
    const CycleBound safe(graph_, states_, cycles_, result.duals);
    lower_bound_to(safe.value());
    const double gap = safe.excess_over(cutoff);
    step.is_closed = bound() <= cutoff || !safe.fix_by_reduced_costs(cutoff, *relations_);
    if (step.is_closed || result.ending == SimplexResult::Ending::unfinished) return step;
    note_decided_edges();
    if (is_decided()) return close_with_only_cut(std::move(step));

    // Branching is right whatever the values are, so even a failure of the solver only costs time.
    if (result.ending == SimplexResult::Ending::failed) {
      result.values.assign(graph_.edge_count(), 0.5);
    } else {
      remove_slack_rows(result.values);
      if (is_making_headway(gap) && add_violated_rows(result.values, step.work, stop)) return step;
    }
    step.sides = rounded_to_cut(graph_, result.values);
    branch(result.values, step);
    return step;
  }

 private:
  void begin() {
    relations_ = warm_start_->relations;
    cycles_ = warm_start_->cycles;
    basis_ = warm_start_->basis;
    if (decision_)
      relations_->decide(graph_.edge(decision_->edge).a, graph_.edge(decision_->edge).b, decision_->is_cut);
    // Decided edges cost nothing, and the others are scaled afresh. So light edges count once the heavy ones
    // are decided, however far apart the weights are.
    Weight heaviest = 1;
    for (EdgeIndex e = 0; e < graph_.edge_count(); ++e) {
      states_.push_back(implied_state(e));
      if (states_[e] == EdgeState::open) heaviest = std::max(heaviest, magnitude(graph_.edge(e).weight));
    }
    weight_per_cost_ = static_cast<double>(heaviest) / kLargestCost;
    for (EdgeIndex e = 0; e < graph_.edge_count(); ++e) {
      const double cost = -static_cast<double>(graph_.edge(e).weight) / weight_per_cost_;
      costs_.push_back(states_[e] == EdgeState::open ? cost : 0);
    }
  }

  [[nodiscard]] LinearProgram linear_program() const {
    LinearProgram program;
    for (EdgeIndex e = 0; e < graph_.edge_count(); ++e) {
      program.add_column(costs_[e], states_[e] == EdgeState::cut ? 1 : 0,
                         states_[e] == EdgeState::uncut ? 0 : 1, false);
    }
    append_rows(cycles_, program);
    return program;
  }

  EdgeState implied_state(EdgeIndex e) {
    const SignedVertex a = relations_->root_of(graph_.edge(e).a);
    const SignedVertex b = relations_->root_of(graph_.edge(e).b);
    if (a.vertex != b.vertex) return EdgeState::open;
    return a.is_opposite != b.is_opposite ? EdgeState::cut : EdgeState::uncut;
  }

  void note_decided_edges() {
    for (EdgeIndex e = 0; e < graph_.edge_count(); ++e) {
      if (states_[e] == EdgeState::open) states_[e] = implied_state(e);
    }
  }

  [[nodiscard]] bool is_decided() const {
    return std::ranges::find(states_, EdgeState::open) == states_.end();
  }

  Step close_with_only_cut(Step step) {
    step.sides = relations_->sides();
    step.is_closed = true;
    return step;
  }

  void remove_slack_rows(const std::vector<double>& values) {
    Bits has_slack(cycles_.size());
    for (std::size_t k = 0; k < cycles_.size(); ++k) {
      double slack = right_hand_side(cycles_[k]);
      for (const CycleEdge each : cycles_[k]) slack -= each.coefficient() * values[each.edge()];
      has_slack[k] = slack > kSlackToLeave ? 1 : 0;
    }
    basis_.remove_rows(has_slack);
    cycles_.remove(has_slack);
  }

  bool is_making_headway(double gap) {
    const double least_share = decision_ ? kLeastShareOfGapPerRound : kLeastShareOfGapAtRoot;
    return gap < (1 - least_share) * std::exchange(last_gap_, gap);
  }

  // Returns whether there were any.
  bool add_violated_rows(const std::vector<double>& values, Work& work, const Stop& stop) {
    const std::size_t old_count = cycles_.size();
    const std::size_t visits = std::max(kVisitsPerSeparation / graph_.size(), kFewestVisitsPerSource);
    work += separate_odd_cycles(graph_, values, {visits, kLeastCycleViolation}, cycles_, stop);
    if (cycles_.size() == old_count) return false;
    if (!basis_.columns.empty()) basis_.rows.resize(cycles_.size(), Basis::kBasic);
    return true;
  }

  // A heavy edge whose value is far from both 0 and 1.
  [[nodiscard]] EdgeIndex edge_to_branch_on(const std::vector<double>& values) const {
    std::optional<std::pair<double, EdgeIndex>> best;
    for (EdgeIndex e = 0; e < graph_.edge_count(); ++e) {
      if (states_[e] != EdgeState::open) continue;
      const double fractionality = std::max(std::min(values[e], 1 - values[e]), kLeastFractionality);
      const double score = fractionality * std::abs(static_cast<double>(graph_.edge(e).weight));
      if (!best || score > best->first) best = {score, e};
    }
    return best->second;
  }

  void branch(const std::vector<double>& values, Step& step) {
    const EdgeIndex edge = edge_to_branch_on(values);
    const auto warm_start = std::make_shared<const CycleWarmStart>(
        CycleWarmStart{std::move(*relations_), std::move(cycles_), std::move(basis_)});
    for (const bool is_cut : {false, true})
      step.children.push_back(
          std::make_unique<CycleNode>(graph_, solver_, warm_start, EdgeDecision{edge, is_cut}, bound()));
    step.is_closed = true;
  }

  const CutGraph& graph_;
  MipSolver solver_;
  std::shared_ptr<const CycleWarmStart> warm_start_;
  std::optional<EdgeDecision> decision_;  // The root has none.

  // From the first step on.
  std::optional<SideRelations> relations_;
  std::vector<EdgeState> states_;
  OddCycles cycles_;  // The rows of the linear program.
  std::vector<double> costs_;
  Basis basis_;
  double weight_per_cost_ = 1;
  double last_gap_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::unique_ptr<Node> cycle_root(const CutGraph& graph, const MipSolver& solver, OddCycles cycles,
                                 Weight bound) {
  auto start = std::make_shared<const CycleWarmStart>(
      CycleWarmStart{SideRelations(graph.size()), std::move(cycles), {}});
  return std::make_unique<CycleNode>(graph, solver, std::move(start), std::nullopt, bound);
}

}  // namespace kiln::maxcut
