#include "engine/transform/penalize/safe_penalties.hpp"

#include <array>

#include "engine/model/objective_bound.hpp"
#include "engine/model/row_forms.hpp"

namespace kiln {
namespace {

// A fractional penalty has this much to spare, as a share of the gain or of the largest coefficient.
constexpr double kFractionalMargin = 0.01;
// More than the rounding of the sums below, relative to them.
constexpr double kGainRounding = 1e-12;

// What is known of a step of one variable, down or up.
struct SingleStep {
  double most_cost = 0;   // To the objective, with its soft rows.
  std::size_t locks = 0;  // The hard rows that it may make worse.
};
using SingleSteps = std::array<SingleStep, 2>;

// Which of a row's bounds can be passed at all.
struct OpenSides {
  bool below;
  bool above;

  OpenSides(const Row& row, Interval range)
      : below(range.lower < row.lower.value() - row.tolerance / 2),
        above(range.upper > row.upper.value() + row.tolerance / 2) {}

  // Whether a step of a linear term's variable moves the row towards such a bound.
  [[nodiscard]] bool locks(const ModelTerm& term, bool upwards) const {
    return (term.coefficient > 0) == upwards ? above : below;
  }
};

void add_objective_slopes(const IntegerModel& model, std::vector<SingleSteps>& steps) {
  std::vector<Interval> slopes(model.size());
  model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    for (auto first = factors.begin(); first != factors.end();) {
      const Variable v = *first;
      const auto last = std::find_if(first, factors.end(), [&](Variable other) { return other != v; });
      Interval slope = coefficient.value() * static_cast<double>(last - first) *
                       range_of_product(factors, model.domains(), v);
      while (++first != last) slope = slope * Interval::of(model.domain(v));
      slopes[v] = slopes[v] + slope;
    }
  });
  for (Variable v = 0; v < model.size(); ++v) {
    const auto step = static_cast<double>(model.domain(v).step);
    steps[v] = {{{-step * slopes[v].lower}, {step * slopes[v].upper}}};
  }
}

std::vector<SingleSteps> single_steps_of(const IntegerModel& model) {
  std::vector<SingleSteps> steps(model.size());
  add_objective_slopes(model, steps);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    const Interval range = range_of_sum(model, row.terms, model.domains());
    const OpenSides sides(row, range);
    const double most_violation =
        std::max({row.lower.value() - range.lower, range.upper - row.upper.value(), 0.0});
    for (const ModelTerm& term : row.terms) {
      for (const Variable v : model.factors(term)) {
        for (const bool upwards : {false, true}) {
          if (term.degree == 1 && !sides.locks(term, upwards)) continue;
          steps[v][upwards].locks += row.is_hard ? 1 : 0;
          steps[v][upwards].most_cost += row.is_hard ? 0 : row.cost_of(most_violation);
        }
      }
    }
  }
  return steps;
}

// The most that a step which repairs this hard row can cost. Nothing if such a step may harm another row, or
// leap over the room between this one's bounds.
std::optional<double> cost_of_repair(const IntegerModel& model, const Row& row,
                                     const std::vector<SingleSteps>& steps) {
  if (!row.is_linear()) return std::nullopt;
  const OpenSides sides(row, range_of_sum(model, row.terms, model.domains()));
  const bool is_two_sided = sides.below && sides.above;
  const std::optional<ScaledRow> scaled = is_two_sided ? scaled_to_whole_numbers(model, row) : std::nullopt;
  if (is_two_sided && !scaled) return std::nullopt;
  double most = 0;
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    const ModelTerm& term = row.terms[k];
    if (scaled && std::abs(static_cast<double>(scaled->coefficients[k] * model.domain(term.variable).step)) >
                      scaled->limits.upper - scaled->limits.lower + 1)
      return std::nullopt;
    for (const bool upwards : {false, true}) {
      const bool repairs = sides.locks(term, !upwards);
      if (!repairs) continue;
      const SingleStep& step = steps[term.variable][upwards];
      if (step.locks > (sides.locks(term, upwards) ? 1 : 0)) return std::nullopt;
      most = std::max(most, step.most_cost);
    }
  }
  return most;
}

}  // namespace

SafePenalties::SafePenalties(const IntegerModel& model, std::optional<Energy> feasible_objective) {
  model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> /*factors*/) {
    is_objective_whole &= coefficient.is_integer();
    largest_coefficient = std::max(largest_coefficient, std::abs(coefficient.value()));
  });
  for (std::uint32_t k = 0; k < model.row_count(); ++k)
    is_objective_whole &= Energy(model.row(k).cost_of(1)).is_integer();
  const Bound least = ObjectiveBound(model).within(model.domains());
  for_any_row = above(feasible_objective && least ? (*feasible_objective - *least).value()
                                                  : objective_spread(model, model.domains()));
  const std::vector<SingleSteps> steps = single_steps_of(model);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const std::optional<double> cost =
        model.row(k).is_hard ? cost_of_repair(model, model.row(k), steps) : std::nullopt;
    of_rows.push_back(cost ? std::min(above(*cost), for_any_row) : for_any_row);
  }
}

double SafePenalties::above(double gain) const {
  gain = std::max(gain, 0.0);
  if (is_objective_whole || largest_coefficient == 0) return std::floor(gain * (1 + kGainRounding)) + 1;
  return gain + kFractionalMargin * std::max(gain, largest_coefficient);
}

}  // namespace kiln
