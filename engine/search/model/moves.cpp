#include "engine/search/model/moves.hpp"

#include <bit>

namespace kiln {
namespace {

constexpr double kUnitStepProbability = 0.55;
// A quotient this near to a whole number of steps is taken to be that number.
constexpr double kStepRounding = 1e-9;

// A bit that follows a product flips when one of its factors does: any if it is set, and else one that is
// not.
Setting flip_of_source(const WeightedState& state, Variable v, Random& random) {
  const DependentVariables& dependents = state.model().dependents;
  while (dependents.is_product(v)) {
    const auto [result, left, right] = *dependents.definition_of[v];
    const std::int64_t value = state.values()[result];
    v = state.values()[left] != value || (state.values()[right] == value && random.coin()) ? right : left;
  }
  return state.model().columns[v].is_searched ? Setting{v, state.other_value(v)} : Setting{};
}

// The fewest steps, from 1 to `most`, at which `is_enough` holds; or `most`. Once it holds it must go on
// holding.
template <class IsEnough>
std::int64_t fewest_steps(std::int64_t most, IsEnough is_enough) {
  std::int64_t too_few = 0;
  std::int64_t enough = 1;
  while (enough < most && !is_enough(enough)) too_few = std::exchange(enough, std::min(2 * enough, most));
  while (enough - too_few > 1) {
    const std::int64_t middle = too_few + (enough - too_few) / 2;
    (is_enough(middle) ? enough : too_few) = middle;
  }
  return enough;
}

Setting tight_move_of_integer(WeightedState& state, std::uint32_t entry, double wanted, Overshoot overshoot) {
  const CompiledModel& model = state.model();
  const Variable v = model.entries[entry].variable;
  const Domain& domain = model.model.domain(v);
  const std::int64_t value = state.values()[v];
  for (const std::int64_t direction : {1, -1}) {
    const std::int64_t most = direction > 0 ? domain.upper - value : value - domain.lower;
    const auto share_after = [&](std::int64_t steps) {
      return state.activity_change(entry, value + direction * steps) / wanted;
    };
    const double share_of_one_step = most > 0 ? share_after(1) : 0;
    if (!(share_of_one_step > 0)) continue;
    if (entry >= model.columns[v].first_nonlinear && !model.powers_of(entry).empty()) {
      const std::int64_t steps =
          fewest_steps(most, [&](std::int64_t tried) { return share_after(tried) >= 1; });
      const bool steps_back = overshoot == Overshoot::avoided && steps > 1 && share_after(steps) > 1;
      return {v, value + direction * (steps_back ? steps - 1 : steps)};
    }
    const double exact = 1 / share_of_one_step;
    const double steps = overshoot == Overshoot::allowed ? std::ceil(exact - kStepRounding)
                                                         : std::floor(exact + kStepRounding);
    return {v, value + direction * std::min(static_cast<std::int64_t>(
                                                std::clamp(steps, 1.0, static_cast<double>(most))),
                                            most)};
  }
  return {};
}

}  // namespace

double needed_change(const WeightedState& state, std::uint32_t row, Random& random) {
  const PricedRow& priced = state.model().rows[row];
  const double activity = state.activity(row);
  if (activity > priced.upper) return priced.upper - activity;
  return activity < priced.lower ? priced.lower - activity : random.coin() ? -1 : 1;
}

Setting tight_move(WeightedState& state, std::uint32_t entry, double wanted, Overshoot overshoot,
                   Random& random) {
  const Variable v = state.model().entries[entry].variable;
  const CompiledModel::Column& column = state.model().columns[v];
  if (!column.has_two_values)
    return column.is_searched ? tight_move_of_integer(state, entry, wanted, overshoot) : Setting{};
  // RowMembers has sorted the linear entries of bits by their direction already.
  if (entry >= column.first_nonlinear && !(state.activity_change(entry, state.other_value(v)) * wanted > 0))
    return {};
  return column.is_searched ? Setting{v, state.other_value(v)} : flip_of_source(state, v, random);
}

// Steps double while they gain, and then halve.
std::int64_t jump_value(WeightedState& state, Variable v) {
  const Domain bounds = state.working_bounds(v);
  std::int64_t best = state.values()[v];
  double least = 0;
  const auto gains_at = [&](std::int64_t wanted) {
    const std::int64_t value = bounds.nearest(wanted);
    const double cost = value != best ? state.estimate(v, value) : least;
    if (!(cost < least)) return false;
    best = value;
    least = cost;
    return true;
  };
  const std::int64_t direction = gains_at(best + 1) ? 1 : gains_at(best - 1) ? -1 : 0;
  std::int64_t step = 1;
  while (direction != 0 && gains_at(best + direction * step)) step *= 2;
  for (step /= 2; step > 0; step /= 2) {
    if (!gains_at(best + step)) gains_at(best - step);
  }
  gains_at(bounds.lower);
  gains_at(bounds.upper);
  return best;
}

std::int64_t lift_value(const WeightedState& state, Variable v, bool upwards) {
  const CompiledModel& model = state.model();
  const std::int64_t value = state.values()[v];
  const std::int64_t most =
      upwards ? state.working_bounds(v).upper - value : value - state.working_bounds(v).lower;
  auto steps = static_cast<double>(most);
  for (std::uint32_t entry = model.columns[v].first; entry < model.columns[v].first_nonlinear; ++entry) {
    const std::uint32_t row = model.entries[entry].row;
    const double slope = upwards ? model.entries[entry].coefficient : -model.entries[entry].coefficient;
    steps = std::min(
        steps, ((slope > 0 ? model.rows[row].upper : model.rows[row].lower) - state.activity(row)) / slope);
  }
  return value + (upwards ? 1 : -1) * std::min(static_cast<std::int64_t>(std::max(steps, 0.0)), most);
}

std::int64_t random_value(const WeightedState& state, Variable v, Random& random) {
  const Domain& bounds = state.working_bounds(v);
  const std::int64_t value = state.values()[v];
  const bool upwards = value == bounds.lower || (value != bounds.upper && random.coin());
  const std::int64_t most = upwards ? bounds.upper - value : value - bounds.lower;
  std::int64_t steps = 1;
  if (most > 1 && random.uniform() > kUnitStepProbability) {
    const std::int64_t least = std::int64_t{2}
                               << random.below(std::bit_width(static_cast<std::uint64_t>(most)) - 1);
    steps = std::min(least + static_cast<std::int64_t>(random.next() & static_cast<std::uint64_t>(least - 1)),
                     most);
  }
  return upwards ? value + steps : value - steps;
}

}  // namespace kiln
