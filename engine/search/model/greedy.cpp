#include "engine/search/model/greedy.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

constexpr int kGreedyRounds = 12;
// The prices follow the room that each row has left at the moment when the first one is full, by this factor.
constexpr double kFirstPriceChange = 2;
constexpr double kPriceChangeDecay = 0.85;

// A variable whose cost falls in one direction, and the rows that it moves on the way.
struct Candidate {
  struct Use {
    std::uint32_t side;  // Twice the row's number, and one more for its lower bound.
    double amount;       // Of that side's room, for each step. It may be negative.
  };

  Variable variable;
  std::int64_t step;
  double steps;
  double gain;  // For each step.
  std::size_t first_use = 0;
  std::size_t last_use = 0;
};

// Where both directions can violate a row, or neither, the variable stays at its default.
Values safe_start(const IntegerModel& model, const std::vector<Domain>& bounds) {
  Bits may_not_rise(model.size());
  Bits may_not_fall(model.size());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    for (const ModelTerm& term : row.terms) {
      (term.coefficient > 0 ? may_not_rise : may_not_fall)[term.variable] |= row.has_upper() ? 1 : 0;
      (term.coefficient > 0 ? may_not_fall : may_not_rise)[term.variable] |= row.has_lower() ? 1 : 0;
    }
  }
  Values values = model.default_values();
  for (Variable v = 0; v < model.size(); ++v) {
    if (may_not_rise[v] != may_not_fall[v])
      values[v] = may_not_rise[v] != 0 ? bounds[v].lower : bounds[v].upper;
  }
  return values;
}

class Greedy {
 public:
  explicit Greedy(const IntegerModel& model)
      : model_(model), bounds_(with_guessed_bounds(model)), start_(safe_start(model, bounds_)) {}

  std::optional<Values> run(const Stop& stop) {
    if (!measure_room() && !find_level_start(stop)) return std::nullopt;
    list_candidates();
    std::vector<double> prices(room_.size());
    for (std::size_t side = 0; side < room_.size(); ++side)
      prices[side] = room_[side] > 0 ? 1 / room_[side] : 0;
    double price_change = kFirstPriceChange;
    for (int round = 0; round == 0 || (round < kGreedyRounds && model_.row_count() > 1 && !stop.requested());
         ++round) {
      const std::vector<double> left = fill(prices);
      for (std::size_t side = 0; side < room_.size(); ++side) {
        if (prices[side] > 0)
          prices[side] *= std::exp(-price_change * std::min(left[side] / room_[side], 1.0));
      }
      price_change *= kPriceChangeDecay;
    }
    return std::move(best_);
  }

 private:
  // Returns whether the start is feasible.
  bool measure_room() {
    room_.clear();
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      const Row row = model_.row(k);
      const Energy activity = activity_of(model_, row.terms, start_);
      if (row.violation_at(activity) != 0) return false;
      room_.push_back(row.has_upper() ? (row.upper - activity).value() : kInfinity);
      room_.push_back(row.has_lower() ? (activity - row.lower).value() : kInfinity);
    }
    return true;
  }

  // Rows whose coefficients have mixed signs may still all hold where every variable is high enough, or low
  // enough. So this tries all variables at one level, which doubles until their bounds are reached.
  bool find_level_start(const Stop& stop) {
    std::int64_t farthest = 1;
    for (const Domain& domain : bounds_) farthest = std::max(farthest, domain.largest_magnitude());
    for (std::int64_t level = 1; level < 2 * farthest && !stop.requested(); level *= 2) {
      for (const std::int64_t signed_level : {level, -level}) {
        for (Variable v = 0; v < model_.size(); ++v) start_[v] = bounds_[v].nearest(signed_level);
        if (measure_room()) return true;
      }
    }
    return false;
  }

  void list_candidates() {
    std::vector<Variable> candidate_of(model_.size(), kNoVariable);
    for (Variable v = 0; v < model_.size(); ++v) {
      const double cost = model_.quadratic_part().linear(v);
      const std::int64_t step = cost < 0 ? bounds_[v].step : -bounds_[v].step;
      const std::int64_t steps = ((cost < 0 ? bounds_[v].upper : bounds_[v].lower) - start_[v]) / step;
      if (cost == 0 || steps == 0) continue;
      candidate_of[v] = static_cast<Variable>(candidates_.size());
      candidates_.push_back({v, step, static_cast<double>(steps), -cost * static_cast<double>(step)});
    }
    const auto for_each_use = [&](auto visit) {
      for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
        const Row row = model_.row(k);
        for (const ModelTerm& term : row.terms) {
          if (candidate_of[term.variable] == kNoVariable) continue;
          Candidate& candidate = candidates_[candidate_of[term.variable]];
          const double amount = term.coefficient * static_cast<double>(candidate.step);
          if (row.has_upper()) visit(candidate, Candidate::Use{2 * k, amount});
          if (row.has_lower()) visit(candidate, Candidate::Use{2 * k + 1, -amount});
        }
      }
    };
    for_each_use([](Candidate& candidate, Candidate::Use /*use*/) { ++candidate.last_use; });
    std::size_t total = 0;
    for (Candidate& candidate : candidates_) {
      candidate.first_use = total;
      total += std::exchange(candidate.last_use, total);
    }
    uses_.resize(total);
    for_each_use([&](Candidate& candidate, Candidate::Use use) { uses_[candidate.last_use++] = use; });
  }

  [[nodiscard]] std::span<const Candidate::Use> uses_of(const Candidate& candidate) const {
    return {uses_.data() + candidate.first_use, uses_.data() + candidate.last_use};
  }

  // One round. Returns the room that was left when a candidate first did not fit.
  std::vector<double> fill(const std::vector<double>& prices) {
    std::vector<std::pair<double, Variable>> order;
    order.reserve(candidates_.size());
    for (const Candidate& candidate : candidates_) {
      double price = 0;
      for (const auto [side, amount] : uses_of(candidate)) price += prices[side] * amount;
      order.emplace_back(price / candidate.gain, order.size());
    }
    std::sort(order.begin(), order.end());
    std::vector<double> room = room_;
    std::vector<double> room_at_first_misfit;
    Values values = start_;
    double gain = 0;
    for (const auto& place : order) {
      const Candidate& candidate = candidates_[place.second];
      double steps = candidate.steps;
      for (const auto [side, amount] : uses_of(candidate)) {
        if (amount > 0) steps = std::clamp(std::floor(room[side] / amount), 0.0, steps);
      }
      if (steps < candidate.steps && room_at_first_misfit.empty()) room_at_first_misfit = room;
      for (const auto [side, amount] : uses_of(candidate)) room[side] -= steps * amount;
      values[candidate.variable] = bounds_[candidate.variable].nearest(
          values[candidate.variable] + static_cast<std::int64_t>(steps) * candidate.step);
      gain += steps * candidate.gain;
    }
    if (!best_ || gain > best_gain_) std::tie(best_, best_gain_) = std::pair(std::move(values), gain);
    return room_at_first_misfit.empty() ? room : room_at_first_misfit;
  }

  const IntegerModel& model_;
  std::vector<Domain> bounds_;
  Values start_;
  std::vector<double> room_;  // At the start, on each side of each row.
  std::vector<Candidate> candidates_;
  std::vector<Candidate::Use> uses_;
  std::optional<Values> best_;
  double best_gain_ = 0;
};

}  // namespace

std::optional<Values> greedy_solution(const IntegerModel& model, const Stop& stop) {
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (!model.row(k).is_hard || !model.row(k).is_linear()) return std::nullopt;
  }
  return Greedy(model).run(stop);
}

MethodFactory greedy(const Views& views) {
  return single_call([given = views.given()](const Budget& budget, std::uint64_t /*seed*/) {
    std::optional<Values> values = greedy_solution(*given.model(), budget.stop);
    return values ? Delivery{{{given.checked({.values = std::move(*values)}), Provenance::baseline}}}
                  : Delivery();
  });
}

}  // namespace kiln
