#include "engine/exact/sat/clause_optimiser.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// A strategy's turn is at least this long.
constexpr Work kShortestTurnOfStrategy = 2e7;
// Later it is this share of all the work so far, since a hard question needs a long search.
constexpr double kTurnShareOfWorkSoFar = 0.15;
// A strategy deserves work in proportion to its gains plus this.
constexpr double kGainsOfAnyStrategy = 0.5;
// Each turn leaves this share of its strategy's earlier gains.
constexpr double kGainsLeftAfterTurn = 0.5;
// A turn that closes this share of the gap from below has gained.
constexpr double kNotableRiseOfBound = 0.1;

// After a success, a descent aims this many times as far as it has just come.
constexpr LiteralWeight kGrowthOfStride = 2;
// But it aims no further than the gap divided by this.
constexpr LiteralWeight kStridesInGap = 4;
// The most clauses of the decision diagram for the limits on the cost.
constexpr std::size_t kMostClausesOfCostDiagram = 500'000;

constexpr Work kWorkToEvaluateTerm = 10;
constexpr Work kWorkToMakeClause = 60;
constexpr Work kWorkToPassOverClause = 200;

// Without a cost there is only one question, and nothing says which answer to expect.
SatSettings settings_for(const ClausesOfModel& clauses, SatSettings settings) {
  settings.seeks_proof |= clauses.cost().empty();
  return settings;
}

}  // namespace

ClauseOptimiser::ClauseOptimiser(const IntegerModel& model, ClausesOfModel clauses, SatSolver solver,
                                 SatSettings settings, const Stop& stop)
    : model_(model),
      clauses_(std::move(clauses)),
      costs_(increments_of(clauses_.cost())),
      run_(std::move(solver), clauses_.formula(), settings_for(clauses_, settings), stop),
      cores_(run_, costs_),
      cost_limits_(clauses_.cost(), kMostClausesOfCostDiagram) {}

void ClauseOptimiser::note_solution(const Solution& solution) {
  if (!solution.is_feasible() || (best_ && best_->score() <= solution.score())) return;
  best_ = solution;
  is_best_from_elsewhere_ = are_phases_stale_ = true;
  cost_to_beat_ = std::min(cost_to_beat_.value_or(INT64_MAX), clauses_.cost_to_beat(solution.energy));
}

std::optional<LiteralWeight> ClauseOptimiser::least_cost() const {
  if (is_unsatisfiable_) return cost_to_beat_;
  return std::min(std::max(cores_.bound(), bound_of_descents_), cost_to_beat_.value_or(INT64_MAX));
}

Work ClauseOptimiser::least_step() const {
  return kWorkToPassOverClause * static_cast<double>(clauses_.clause_count());
}

void ClauseOptimiser::advance(Work work) {
  const Work end = this->work() + work;
  if (!cost_to_beat_ && !is_finished()) seek_first_assignment(work);
  while (cost_to_beat_ && this->work() < end && !is_finished()) {
    if (!turn_ || this->work() >= turn_->end) change_turns();
    if (std::exchange(are_phases_stale_, false)) run_.set_phases(phases());
    const Work allowed = std::min(end, turn_->end) - this->work();
    turn_->strategy == Strategy::cores ? raise_bound(allowed) : descend(allowed);
  }
}

void ClauseOptimiser::seek_first_assignment(Work work) {
  const SatAnswer answer = run_.solve({}, work);
  is_unsatisfiable_ = answer.ending == SatAnswer::Ending::unsatisfiable;
  if (answer.ending == SatAnswer::Ending::satisfiable) note_assignment(answer.assignment);
}

void ClauseOptimiser::change_turns() {
  if (turn_) {
    const bool has_closed_gap =
        static_cast<double>(*least_cost() - turn_->first_bound) >
        kNotableRiseOfBound * static_cast<double>(*cost_to_beat_ - turn_->first_bound);
    Record& record = records_[static_cast<std::size_t>(turn_->strategy)];
    record.gains = kGainsLeftAfterTurn * record.gains + (turn_->has_gained || has_closed_gap ? 1 : 0);
    record.virtual_time += (work() - turn_->start) / (kGainsOfAnyStrategy + record.gains);
    // That aim may have been too far.
    if (turn_->stride > 1) aim_.reset();
  }
  const auto next = std::ranges::min_element(records_, {}, &Record::virtual_time) - records_.begin();
  const Work length = std::max({kShortestTurnOfStrategy, least_step(), kTurnShareOfWorkSoFar * work()});
  turn_ = Turn{static_cast<Strategy>(next), work(), work() + length, *least_cost()};
  are_phases_stale_ = true;
}

std::vector<Literal> ClauseOptimiser::phases() const {
  if (turn_->strategy == Strategy::cores) return {};
  std::vector<Literal> literals;
  if (turn_->strategy == Strategy::guided_descent) literals = clauses_.forward(best_->values);
  for (const WeightedLiteral& cost : costs_) literals.push_back(-cost.literal);
  return literals;
}

void ClauseOptimiser::raise_bound(Work work) {
  cores_.harden(*cost_to_beat_);
  if (const std::optional<TruthValues> assignment = cores_.step(work)) note_assignment(*assignment);
  is_unsatisfiable_ = cores_.is_unsatisfiable();
}

void ClauseOptimiser::descend(Work work) {
  // The solver keeps the values of its last assignment. So this shows it those of the encodings' own
  // variables.
  if (turn_->strategy == Strategy::guided_descent && std::exchange(is_best_from_elsewhere_, false)) {
    run_.solve(clauses_.forward(best_->values), work);
    return;
  }
  const LiteralWeight before = *cost_to_beat_;
  if (!aim_ || aim_->limit >= before || aim_->limit < *least_cost()) {
    const LiteralWeight limit =
        before - std::clamp<LiteralWeight>((before - *least_cost()) / kStridesInGap, 1, turn_->stride);
    const std::size_t clauses_before = clauses_.clause_count();
    aim_ = {limit, cost_limits_.at_most(limit, clauses_.formula())};
    own_work_ += kWorkToMakeClause * static_cast<double>(clauses_.clause_count() - clauses_before);
  }
  const SatAnswer answer = run_.solve({aim_->literal}, work);
  if (answer.ending == SatAnswer::Ending::satisfiable) {
    note_assignment(answer.assignment);
    turn_->stride = kGrowthOfStride * (before - *cost_to_beat_);
  } else if (answer.ending == SatAnswer::Ending::unsatisfiable) {
    bound_of_descents_ = aim_->limit + 1;
    is_unsatisfiable_ = answer.core.empty();
  }
}

void ClauseOptimiser::note_assignment(const TruthValues& assignment) {
  own_work_ += kWorkToEvaluateTerm * static_cast<double>(model_.term_count());
  Solution solution = evaluated(model_, clauses_.back(assignment));
  // The assignment may pay for literals that its solution does not need.
  const LiteralWeight cost = solution.is_feasible() ? clauses_.cost_to_beat(solution.energy) : INT64_MAX;
  LiteralWeight paid = 0;
  for (const auto [literal, weight] : costs_) paid += is_true(assignment, literal) ? weight : 0;
  cost_to_beat_ = std::min({cost_to_beat_.value_or(INT64_MAX), cost, paid});
  if (best_ && best_->score() < solution.score()) return;
  if (turn_ && solution.score() < best_->score()) turn_->has_gained = true;
  best_ = found_ = std::move(solution);
  is_best_from_elsewhere_ = false;
  are_phases_stale_ = true;
}

}  // namespace kiln
