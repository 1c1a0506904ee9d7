#include "engine/search/model/constraint_search.hpp"

#include "engine/qubo/temperature.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/repair_chain.hpp"
#include "engine/search/model/state/best_state.hpp"

namespace kiln {
namespace {

// A round tries this many moves for each variable, and no fewer than this, and then adapts the weights.
constexpr double kMovesPerVariable = 0.25;
constexpr double kFewestMovesPerRound = 20;
// The share by which a broken line's weight rises in a round.
constexpr double kWeightGrowth = 0.015;
// A line that holds loses so much less that about this many are broken at a time, and never over this share.
constexpr double kBrokenLines = 2;
constexpr double kMostBrokenShare = 0.25;
// While no line is broken, all lose this share of the growth as well.
constexpr double kDecayWhenFeasible = 0.4;
// From this point of a run on, weights only rise, so that it ends with every line whole.
constexpr double kClosingProgress = 0.98;

// A first, quick cooling finds the temperature at which only this share of all moves is accepted and raises
// the objective. Runs go from the first of these multiples of it to the second.
constexpr double kFrozenUphillShare = 0.0003;
constexpr double kHotOverFrozen = 2;
constexpr double kColdOverFrozen = 0.5;
constexpr double kPilotCooling = 0.75;
constexpr int kMostPilotSteps = 80;
constexpr std::size_t kPilotMoves = 4000;
constexpr std::size_t kFewestPilotRounds = 12;
// Without an objective, temperatures are these shares of what a broken line costs.
constexpr double kHotShareOfPenalty = 0.4;
constexpr double kColdShareOfPenalty = 0.1;
// A run should find its best at this point. Later ones shift their range by this power of the miss.
constexpr double kProgressOfBest = 0.6;
constexpr double kRangeCorrection = 0.25;

constexpr Work kFirstRunWorkPerVariable = 2e4;
constexpr double kLeastTemperaturesOfRun = 200;
constexpr Work kWorkAtOneTemperature = 5e4;
constexpr Work kWeightUpdateWork = 3;
// An elite solution is reheated to this point of a run.
constexpr double kEliteProgress = 0.6;

class ConstraintSearch final : public Search {
 public:
  ConstraintSearch(const SearchSpace& space, std::shared_ptr<const CompiledModel> model, std::uint64_t seed)
      : space_(space),
        model_(std::move(model)),
        random_(seed),
        state_(*model_),
        best_(state_),
        chain_(*model_, state_, random_),
        cooling_(kFirstRunWorkPerVariable * static_cast<double>(model_->searched.size()) +
                 finishing_work(space)),
        moves_per_round_(static_cast<std::size_t>(std::max(
            kMovesPerVariable * static_cast<double>(model_->searched.size()), kFewestMovesPerRound))) {
    for (std::uint32_t k = 0; k < model_->lines.size(); ++k) {
      if (model_->lines[k].is_kept) state_.set_weight(k, std::numeric_limits<double>::max());
    }
  }

  void start_from(const Bits& elite) override {
    elite_ = space_.original().evaluated(elite);
    if (range_) reheat_elite();
  }

  std::optional<Solution> advance(const Budget& budget) override {
    if (!range_) {
      range_ = pilot(budget.stop);
      if (elite_) reheat_elite();
    }
    cooling_.plan(budget, finishing_work(space_));
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      const double temperature = range_->at(cooling_.progress());
      Work work = 0;
      while (work < std::min(kWorkAtOneTemperature, cooling_.length() / kLeastTemperaturesOfRun))
        work += round(temperature);
      credit_ -= work;
      cooling_.spend(work);
      if (cooling_.finished()) return finish_run(budget.stop);
    }
    return std::nullopt;
  }

  std::optional<Bits> salvage() override {
    Bits bits = model_->with_private_variables(best_.bits());
    space_.model().complete(bits);
    return bits;
  }

 private:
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
    return state_.take_work() + kWeightUpdateWork * static_cast<double>(model_->lines.size());
  }

  void adapt_weights(double temperature) {
    const double broken_share =
        std::min(kBrokenLines / static_cast<double>(model_->lines.size() + 1), kMostBrokenShare);
    const double loss = broken_share / (1 - broken_share) + (state_.is_feasible() ? kDecayWhenFeasible : 0);
    const double decay = cooling_.progress() < kClosingProgress ? 1 - kWeightGrowth * loss : 1;
    for (std::uint32_t k = 0; k < model_->lines.size(); ++k) {
      const CompiledModel::Line& line = model_->lines[k];
      if (line.is_kept) continue;
      const double weight = state_.weight(k);
      const double noticeable = temperature / line.step;
      if (state_.violation(k) == 0) {
        if (weight > kWeightGrowth * noticeable) state_.set_weight(k, weight * decay);
      } else if (weight < line.penalty * (state_.violation(k) + line.width)) {
        state_.set_weight(k, weight + kWeightGrowth * std::max(weight, noticeable));
      }
    }
  }

  // The most that one flip changes the objective, or about that.
  [[nodiscard]] double objective_scale() const {
    double largest = 0;
    for (Variable v = 0; v < model_->objective.size(); ++v)
      largest = std::max(largest, model_->objective.field_bound(v));
    for (const auto& entry : model_->entries) {
      const CompiledModel::Line& line = model_->lines[entry.line];
      largest = std::max(
          largest, std::abs(line.price(line.start + entry.coefficient).cost - line.price(line.start).cost));
    }
    return largest;
  }

  TemperatureRange range_by_penalties() {
    double least = std::numeric_limits<double>::max();
    for (std::uint32_t k = 0; k < model_->lines.size(); ++k) {
      const CompiledModel::Line& line = model_->lines[k];
      if (line.is_ancilla) continue;
      least = std::min(least, line.full_penalty(1));
      if (!line.is_kept) state_.set_weight(k, line.full_penalty(1) / line.step);
    }
    return {kHotShareOfPenalty * least, kColdShareOfPenalty * least};
  }

  TemperatureRange pilot(const Stop& stop) {
    double temperature = objective_scale();
    if (temperature == 0) return range_by_penalties();
    const std::size_t rounds = std::max(kPilotMoves / moves_per_round_, kFewestPilotRounds);
    for (int step = 0; step < kMostPilotSteps; ++step, temperature *= kPilotCooling) {
      uphill_moves_ = 0;
      for (std::size_t done = 0; done < rounds; ++done) {
        stop.check();
        round(temperature);
      }
      if (uphill_moves_ < kFrozenUphillShare * static_cast<double>(rounds * moves_per_round_)) break;
    }
    return {kHotOverFrozen * temperature, kColdOverFrozen * temperature};
  }

  void reheat_elite() {
    for (const Variable v : model_->searched) {
      if (state_.bits()[v] == elite_->bits[v]) continue;
      state_.flip(v);
      state_.keep_move();
    }
    state_.refresh();
    best_.reset(state_);
    cooling_.restart(kEliteProgress);
  }

  Solution finish_run(const Stop& stop) {
    Solution result = finished_solution(space_, model_->with_private_variables(best_.bits()), stop);
    credit_ -= finishing_work(space_);
    if (temperature_of_best_ > 0) {
      const double shift = std::pow(temperature_of_best_ / range_->at(kProgressOfBest), kRangeCorrection);
      range_ = {range_->hot * shift, range_->cold * shift};
    }
    cooling_.next_run(result.energy);
    if (elite_ && elite_->energy < result.energy) result = *elite_;
    elite_.reset();
    // The next run forgets this one's best once it has warmed up.
    for (std::size_t rounds = 0; rounds < kFewestPilotRounds; ++rounds) credit_ -= round(range_->hot);
    state_.refresh();
    best_.reset(state_);
    temperature_of_best_ = range_->hot;
    return result;
  }

  const SearchSpace& space_;
  std::shared_ptr<const CompiledModel> model_;
  Random random_;
  WeightedState state_;
  BestState best_;
  RepairChain chain_;
  Cooling cooling_;
  std::size_t moves_per_round_;
  std::optional<TemperatureRange> range_;
  std::optional<Solution> elite_;
  double temperature_of_best_ = 0;
  double uphill_moves_ = 0;
  Work credit_ = 0;
};

}  // namespace

Role constraint_search_role(const SearchSpace& space) {
  return space.is_general_model() ? Role::starts_in_opening : Role::absent;
}

SearchFactory constraint_search(const SearchSpace& space) {
  const std::shared_ptr<const CompiledModel> model = space.compiled_model();
  if (model->searched.empty()) return {};
  return
      [&space, model](std::uint64_t seed) { return std::make_unique<ConstraintSearch>(space, model, seed); };
}

}  // namespace kiln
