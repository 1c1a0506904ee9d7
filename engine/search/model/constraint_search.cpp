#include "engine/search/model/constraint_search.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/interval.hpp"
#include "engine/qubo/temperature.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/model/repair_chain.hpp"
#include "engine/search/model/state/best_state.hpp"

namespace kiln {
namespace {

// A round tries this many moves for each variable, and no fewer than this, and then adapts the weights.
constexpr double kMovesPerVariable = 0.25;
constexpr double kFewestMovesPerRound = 20;
// With many variables in few rows, it ends after this many, or one for each row if that is more.
constexpr double kUsualMostMovesPerRound = 1000;
// The share by which a violated row's weight rises in a round.
constexpr double kWeightGrowth = 0.015;
// A row that holds loses weight so slowly that about this many rows are violated at a time.
constexpr double kViolatedRows = 2;
// The largest share of the rows that is meant to be violated.
constexpr double kMostViolatedShare = 0.25;
// While no row is violated, all lose this share of the growth as well.
constexpr double kDecayWhenFeasible = 0.4;
// From this point of a run on, weights only rise, so that it ends with every row satisfied.
constexpr double kClosingProgress = 0.98;

// A first, quick cooling, the pilot, finds the frozen temperature. There, only this share of all moves is
// accepted and raises the objective.
constexpr double kFrozenUphillShare = 0.0003;
// A run begins at this multiple of the frozen temperature.
constexpr double kHotOverFrozen = 2;
// A run ends at this multiple.
constexpr double kColdOverFrozen = 0.5;
// Each step of the pilot multiplies the temperature by this.
constexpr double kPilotCooling = 0.75;
constexpr int kMostPilotSteps = 160;
// The moves that the pilot tries at each temperature.
constexpr std::size_t kPilotMoves = 4000;
constexpr std::size_t kFewestPilotRounds = 12;
// Where moves are dear, it leaves a temperature after this much work, if that has shown it to be too hot.
constexpr Work kMostWorkWhileHot = 5e6;
// The pilot gives way to the other methods after this many times the work of a turn.
constexpr double kPilotTurnLength = 10;
// Where a turn is longer than this, as on a large model, the pilot gives way after one.
constexpr Work kLongestUsualTurn = 1e7;
// Without an objective, a run begins at this share of what a violated row costs.
constexpr double kHotShareOfPenalty = 0.4;
// It ends at this share.
constexpr double kColdShareOfPenalty = 0.1;
// A run should find its best at this point. Later ones shift their range by this power of the miss.
constexpr double kProgressOfBest = 0.6;
constexpr double kRangeCorrection = 0.25;

// On a given model with more variables than this, its pilot and its first run take too long for the others to
// wait for them.
constexpr Variable kMostVariablesInOpening = 5000;
constexpr Work kFirstRunWorkPerVariable = 2e4;
constexpr double kLeastTemperaturesOfRun = 200;
constexpr Work kWorkAtOneTemperature = 5e4;
constexpr Work kWeightUpdateWork = 3;
// An elite solution is reheated to this point of a run.
constexpr double kEliteProgress = 0.6;

bool is_large_and_given(const IntegerModel& model) {
  return model.size() > kMostVariablesInOpening && model.has_hard_rows();
}

std::size_t moves_per_round(const CompiledModel& model) {
  const double most = std::max(kUsualMostMovesPerRound, static_cast<double>(model.rows.size()));
  return static_cast<std::size_t>(
      std::clamp(kMovesPerVariable * static_cast<double>(model.searched.size()), kFewestMovesPerRound, most));
}

// About the most that a move of one variable changes the objective.
double objective_scale(const CompiledModel& model) {
  const auto magnitude = [&](Variable v) {
    return static_cast<double>(model.first_bounds[v].largest_magnitude());
  };
  double largest = 0;
  for (Variable v = 0; v < model.objective.size(); ++v) {
    Interval field{model.objective.linear(v), model.objective.linear(v)};
    for (const auto [to, weight] : model.objective.row(v))
      field = field + weight * Interval::of(model.first_bounds[to]);
    largest = std::max(largest, field.magnitude() * magnitude(v));
  }
  for (const PricedRow& row : model.rows) {
    if (!row.can_be_violated()) largest = std::max(largest, row.step);
  }
  for (const auto& [number, v, coefficient] : model.entries) {
    const PricedRow& row = model.rows[number];
    if (row.kind == PricedRow::Kind::objective) largest = std::max(largest, row.step * magnitude(v));
    if (row.kind != PricedRow::Kind::tabled || model.model.domain(v).is_fixed()) continue;
    const double first_cost = row.price(row.table_first).cost;
    const double whole_range = std::abs(coefficient) *
                               static_cast<double>(model.model.domain(v).upper - model.model.domain(v).lower);
    largest = std::max(largest, std::abs(row.price(row.table_first + whole_range).cost - first_cost));
  }
  return largest;
}

class ConstraintSearch final : public Search {
 public:
  ConstraintSearch(const Views& views, std::shared_ptr<const CompiledModel> model, std::uint64_t seed)
      : views_(views),
        model_(std::move(model)),
        random_(seed),
        state_(*model_),
        best_(state_),
        chain_(state_, random_),
        cooling_(kFirstRunWorkPerVariable * static_cast<double>(model_->searched.size()) +
                 views.delivery_work()),
        moves_per_round_(moves_per_round(*model_)) {
    for (std::uint32_t k = 0; k < model_->rows.size(); ++k) {
      if (model_->rows[k].is_kept) state_.set_weight(k, std::numeric_limits<double>::max());
    }
  }

  void start_from(const Solution& elite) override {
    elite_ = elite;
    if (range_) reheat_elite();
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    if (!range_) {
      range_ = pilot(budget);
      if (!range_) return std::nullopt;
      if (elite_) reheat_elite();
    }
    cooling_.plan(budget, views_.delivery_work());
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      const double temperature = range_->at(cooling_.progress());
      Work work = 0;
      while (work < std::min(kWorkAtOneTemperature, cooling_.length() / kLeastTemperaturesOfRun))
        work += round(temperature);
      credit_ -= work;
      cooling_.spend(work);
      if (cooling_.finished()) return finish_run();
    }
    return std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override { return best_solution(); }

 private:
  [[nodiscard]] Solution best_solution() const {
    return evaluated(views_.model(), model_->completed(best_.values()));
  }

  Work round(double temperature) {
    const auto exponentials = exponential_quantiles();
    std::size_t draw = random_.next();
    for (std::size_t moves = moves_per_round_; moves > 0; --moves) {
      if (!chain_.build(temperature * exponentials[++draw % kExponentialCount])) {
        state_.undo_move();
        continue;
      }
      uphill_moves_ += state_.cost() > 0 && state_.objective_cost() > 0 ? 1 : 0;
      if (best_.keep_move(state_)) temperature_of_best_ = temperature;
    }
    adapt_weights(temperature);
    return state_.take_work() + chain_.take_work() +
           kWeightUpdateWork * static_cast<double>(model_->rows.size());
  }

  void adapt_weights(double temperature) {
    const double violated_share =
        std::min(kViolatedRows / static_cast<double>(model_->rows.size() + 1), kMostViolatedShare);
    const double loss =
        violated_share / (1 - violated_share) + (state_.violates_no_row() ? kDecayWhenFeasible : 0);
    const double decay = cooling_.progress() < kClosingProgress ? 1 - kWeightGrowth * loss : 1;
    for (std::uint32_t k = 0; k < model_->rows.size(); ++k) {
      const PricedRow& row = model_->rows[k];
      if (row.is_kept || !row.can_be_violated()) continue;
      const double weight = state_.weight(k);
      const double noticeable = temperature / row.step;
      if (state_.violation(k) == 0) {
        if (weight > kWeightGrowth * noticeable) state_.set_weight(k, weight * decay);
      } else if (weight < row.full_weight(state_.violation(k))) {
        state_.set_weight(k, weight + kWeightGrowth * std::max(weight, noticeable));
      }
    }
  }

  // A hard row has no cost to go by, and begins with that of the cheapest soft row, or with 1.
  TemperatureRange range_by_penalties() {
    double least = kInfinity;
    for (const PricedRow& row : model_->rows) {
      if (row.can_be_violated() && !row.is_hard && row.full_weight(1) > 0)
        least = std::min(least, row.full_weight(1));
    }
    if (least == kInfinity) least = 1;
    for (std::uint32_t k = 0; k < model_->rows.size(); ++k) {
      const PricedRow& row = model_->rows[k];
      if (!row.is_kept) state_.set_weight(k, (row.is_hard ? least : row.full_weight(1)) / row.step);
    }
    return {kHotShareOfPenalty * least, kColdShareOfPenalty * least};
  }

  // Nothing if it needs another turn.
  std::optional<TemperatureRange> pilot(const Budget& budget) {
    if (pilot_temperature_ == 0) return range_by_penalties();
    const std::size_t rounds = std::max(kPilotMoves / moves_per_round_, kFewestPilotRounds);
    const double most_uphill = kFrozenUphillShare * static_cast<double>(rounds * moves_per_round_);
    // On a small model the pilot gets more work than it is charged for, so that the first run begins soon.
    const bool is_large = is_large_and_given(views_.model());
    if (is_large) credit_ += budget.work;
    for (Work spent = 0; pilot_steps_ < kMostPilotSteps;) {
      if (spent > (budget.work > kLongestUsualTurn ? 1 : kPilotTurnLength) * budget.work ||
          (is_large && credit_ <= 0))
        return std::nullopt;
      budget.stop.check();
      const Work work = round(pilot_temperature_);
      spent += work;
      if (is_large) credit_ -= work;
      work_at_temperature_ += work;
      const bool is_hot = uphill_moves_ >= most_uphill;
      if (++rounds_at_temperature_ < rounds && (!is_hot || work_at_temperature_ <= kMostWorkWhileHot))
        continue;
      if (!is_hot) break;
      ++pilot_steps_;
      pilot_temperature_ *= kPilotCooling;
      uphill_moves_ = work_at_temperature_ = 0;
      rounds_at_temperature_ = 0;
    }
    return TemperatureRange{kHotOverFrozen * pilot_temperature_, kColdOverFrozen * pilot_temperature_};
  }

  void reheat_elite() {
    for (const Variable v : model_->searched) {
      if (state_.values()[v] == elite_->values[v]) continue;
      state_.set(v, elite_->values[v]);
      state_.keep_move();
    }
    state_.refresh();
    best_.reset(state_);
    cooling_.restart(kEliteProgress);
  }

  Solution finish_run() {
    Solution result = best_solution();
    credit_ -= views_.delivery_work();
    if (temperature_of_best_ > 0) {
      const double shift = std::pow(temperature_of_best_ / range_->at(kProgressOfBest), kRangeCorrection);
      range_ = {range_->hot * shift, range_->cold * shift};
    }
    cooling_.next_run(result.energy);
    if (elite_ && elite_->score() < result.score()) result = *elite_;
    elite_.reset();
    // The next run forgets this one's best once it has warmed up.
    for (std::size_t rounds = 0; rounds < kFewestPilotRounds; ++rounds) credit_ -= round(range_->hot);
    state_.refresh();
    best_.reset(state_);
    temperature_of_best_ = range_->hot;
    return result;
  }

  const Views& views_;
  std::shared_ptr<const CompiledModel> model_;
  Random random_;
  WeightedState state_;
  BestState best_;
  RepairChain chain_;
  Cooling cooling_;
  std::size_t moves_per_round_;
  std::optional<TemperatureRange> range_;
  std::optional<Solution> elite_;
  double pilot_temperature_ = objective_scale(*model_);
  int pilot_steps_ = 0;
  std::size_t rounds_at_temperature_ = 0;
  Work work_at_temperature_ = 0;
  double temperature_of_best_ = 0;
  double uphill_moves_ = 0;
};

}  // namespace

Role constraint_search_role(const Views& views) {
  if (!views.needs_general_search()) return Role::absent;
  if (is_large_and_given(views.model())) return Role::starts_after_opening;
  return views.structure().is_exact_cover ? Role::starts_late : Role::starts_in_opening;
}

SearchFactory constraint_search(const Views& views) {
  const std::shared_ptr<const CompiledModel> model = compiled_model_of(views);
  if (model->searched.empty()) return {};
  return copies_of<ConstraintSearch>(views, model);
}

}  // namespace kiln
