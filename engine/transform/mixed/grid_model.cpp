#include "engine/transform/mixed/grid_model.hpp"

#include "engine/model/mixed/mixed_builder.hpp"

namespace kiln {
namespace {

constexpr double kNaturalSteps[] = {1, 0.1, 0.01, 0.001};
// A number counts as being on the grid if it is within this share of a step from it.
constexpr double kGridTolerance = 1e-9;

bool is_on_grid(double value, double step) {
  return std::isinf(value) || std::abs(value / step - std::round(value / step)) <= kGridTolerance;
}

bool suits_grid(const MixedModel& model, const Row& row, double step) {
  const auto is_real = [&](const ModelTerm& term) {
    return term.degree == 1 && model.is_real(term.variable);
  };
  const auto first = std::ranges::find_if(row.terms, is_real);
  if (first == row.terms.end()) return true;
  const double size = std::abs(first->coefficient);
  return is_on_grid(row.lower.value(), size * step) && is_on_grid(row.upper.value(), size * step) &&
         std::ranges::all_of(row.terms, [&](const ModelTerm& term) {
           return is_real(term) ? std::abs(term.coefficient) == size
                                : is_on_grid(term.coefficient, size * step);
         });
}

bool suits_grid(const MixedModel& model, double step) {
  for (std::uint32_t k = 0; k < model.polynomials.row_count(); ++k) {
    if (!suits_grid(model, model.polynomials.row(k), step)) return false;
  }
  return std::ranges::all_of(model.variables, [&](const MixedVariable& variable) {
    return is_on_grid(variable.bounds.lower, step) && is_on_grid(variable.bounds.upper, step);
  });
}

Domain multiples_within(Interval bounds, double step) {
  return Domain::between(bounds.lower / step - kGridTolerance, bounds.upper / step + kGridTolerance);
}

}  // namespace

GridModel::GridModel(const MixedModel& original, double step)
    : original_(original), origins_(original.size()), steps_(original.size(), 1), model_(original) {
  for (Variable v = 0; v < original.size(); ++v) {
    if (!original.is_real(v)) continue;
    const Interval bounds = original.variables[v].bounds;
    const Domain multiples = multiples_within(bounds, step);
    const bool has_multiple = multiples.lower <= multiples.upper && multiples.lower < Domain::kNoBound &&
                              multiples.upper > -Domain::kNoBound;
    steps_[v] = has_multiple ? step : 0;
    origins_[v] = has_multiple ? 0 : std::isinf(bounds.lower) ? bounds.upper : bounds.lower;
  }
  build();
}

GridModel::GridModel(const MixedModel& original, const Point& point)
    : original_(original), origins_(original.size()), steps_(original.size(), 1), model_(original) {
  for (Variable v = 0; v < original.size(); ++v) {
    if (!original.is_real(v)) continue;
    steps_[v] = 0;
    origins_[v] = point[v];
  }
  build();
}

void GridModel::build() {
  const IntegerModel& source = original_.polynomials;
  MixedBuilder builder;
  for (Variable v = 0; v < source.size(); ++v) {
    builder.add_variable(!original_.is_real(v) ? source.domain(v)
                         : steps_[v] == 0      ? Domain{0, 0}
                                               : multiples_within(original_.variables[v].bounds, steps_[v]),
                         source.name(v));
  }
  // Returns the term's new coefficient, and leaves its factors in `free`. No variable has both an origin and
  // a step.
  std::vector<Variable> free;
  const auto on_grid = [&](Energy coefficient, std::span<const Variable> factors) {
    free.clear();
    for (const Variable v : factors) {
      coefficient = coefficient.exactly_times(steps_[v] != 0 ? steps_[v] : origins_[v]);
      if (steps_[v] != 0) free.push_back(v);
    }
    return coefficient;
  };
  builder.add_to_objective(source.constant(), {});
  source.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    const Energy scaled = on_grid(coefficient, factors);
    builder.add_to_objective(scaled, free);
  });
  Polynomial sum;
  for (std::uint32_t k = 0; k < source.row_count(); ++k) {
    for (const ModelTerm& term : source.row(k).terms) {
      const Energy scaled = on_grid(source.exact_coefficient(term), source.factors(term));
      sum.add(scaled, free);
    }
    builder.add_row(sum, source.row(k), original_.indicator(k));
  }
  model_ = std::move(builder).build();
}

Point GridModel::forward(Point point) const {
  for (Variable v = 0; v < point.size(); ++v)
    point[v] = model_.nearest(v, steps_[v] != 0 ? point[v] / steps_[v] : 0);
  return point;
}

Point GridModel::back(Point point) const {
  for (Variable v = 0; v < point.size(); ++v)
    point[v] = original_.nearest(v, origins_[v] + steps_[v] * point[v]);
  return point;
}

std::optional<double> natural_step(const MixedModel& model) {
  bool is_real_in_product = false;
  model.polynomials.for_each_objective_term([&](Energy /*coefficient*/, std::span<const Variable> factors) {
    is_real_in_product |= factors.size() == 2 && (model.is_real(factors[0]) || model.is_real(factors[1]));
  });
  for (const double step : kNaturalSteps) {
    if (!is_real_in_product && suits_grid(model, step)) return step;
  }
  return std::nullopt;
}

}  // namespace kiln
