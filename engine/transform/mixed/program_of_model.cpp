#include "engine/transform/mixed/program_of_model.hpp"

#include "engine/model/model_builder.hpp"
#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostProductsBesideReals = 5'000'000;

// A real that is a rounding error away from a number with this many decimals is taken to be that number.
constexpr double kDecimalsScale = 1e6;
// Such an error is at most this share of the value, within the limits of the next constant.
constexpr double kRoundingShareOfValue = 1e-12;
constexpr Interval kRoundingErrors{1e-14, 1e-10};

double without_rounding_error(double value) {
  const double plain = std::round(value * kDecimalsScale) / kDecimalsScale;
  const double allowed =
      std::clamp(kRoundingShareOfValue * std::abs(value), kRoundingErrors.lower, kRoundingErrors.upper);
  return std::abs(plain - value) <= allowed ? plain : value;
}

McCormickModel linear_but_for_quadratic_objective(const IntegerModel& model, const Stop& stop) {
  ModelBuilder builder;
  for (const Domain& domain : model.domains()) builder.add_variable(domain);
  builder.add_to_objective(model.constant(), {});
  model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    if (factors.size() != 2) builder.add_to_objective(coefficient, factors);
  });
  Polynomial sum;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    for (const ModelTerm& term : model.row(k).terms)
      sum.add(model.exact_coefficient(term), model.factors(term));
    builder.add_row(sum, model.row(k));
  }
  std::optional<McCormickModel> linear =
      McCormickModel::of(std::move(builder).build(), kMostProductsBesideReals, stop);
  if (linear) return std::move(*linear);
  throw InputError(
      "beside real variables, each integer in a row's product, or in a product of more than two, needs both "
      "bounds; such a product must stay below 1e9, and there may be 5 million of them");
}

}  // namespace

ProgramOfModel::ProgramOfModel(const MixedModel& original, const Stop& stop)
    : original_(original), linear_(linear_but_for_quadratic_objective(original.polynomials, stop)) {
  program_.constant = linear_.model().constant().value();
  add_columns();
  add_quadratic_objective();
  add_rows();
}

void ProgramOfModel::add_columns() {
  const IntegerModel& model = linear_.model();
  for (Variable v = 0; v < model.size(); ++v) {
    const bool is_real = v < original_.size() && original_.is_real(v);
    const Interval range = is_real ? original_.variables[v].bounds : Interval::of(model.domain(v));
    program_.linear.add_column(model.quadratic_part().linear(v), range.lower, range.upper, !is_real);
  }
}

// A variable with two values is its lower one, plus its step times its column.
void ProgramOfModel::add_quadratic_objective() {
  const auto origin_and_step = [&](Variable v) {
    const Domain& domain = original_.polynomials.domain(v);
    return domain.has_two_values() ? std::pair<double, double>(domain.lower, domain.step)
                                   : std::pair(0.0, 1.0);
  };
  original_.polynomials.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    if (factors.size() != 2) return;
    const double weight = coefficient.value();
    const auto [first_origin, first_step] = origin_and_step(factors[0]);
    const auto [second_origin, second_step] = origin_and_step(factors[1]);
    program_.constant += weight * first_origin * second_origin;
    program_.linear.costs[factors[0]] += weight * first_step * second_origin;
    program_.linear.costs[factors[1]] += weight * first_origin * second_step;
    program_.products.push_back(
        {static_cast<int>(factors[0]), static_cast<int>(factors[1]), weight * first_step * second_step});
  });
}

void ProgramOfModel::add_rows() {
  const IntegerModel& model = linear_.model();
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    for (const ModelTerm& term : row.terms)
      program_.linear.add_entry(static_cast<int>(term.variable), term.coefficient);
    if (!row.is_hard && row.has_lower()) add_elastic_column(row, 1);
    if (!row.is_hard && row.has_upper()) add_elastic_column(row, -1);
    program_.end_row({row.lower.value(), row.upper.value()});
  }
  for (std::uint32_t k = 0; k < original_.indicators.size(); ++k)
    program_.indicators[linear_.row_of(k)] = original_.indicators[k];
}

void ProgramOfModel::add_elastic_column(const Row& row, double sign) {
  const int column = program_.linear.add_column(row.linear_cost, 0, kInfinity, false);
  program_.linear.add_entry(column, sign);
  if (row.quadratic_cost > 0) program_.products.push_back({column, column, row.quadratic_cost});
  elastics_.push_back({program_.linear.row_count(), column, sign});
}

Point ProgramOfModel::forward(const Point& point) const {
  Values integers(original_.size());
  for (Variable v = 0; v < original_.size(); ++v)
    integers[v] = original_.is_real(v) ? 0 : std::llround(point[v]);
  Point columns = point_of(linear_.forward(integers));
  for (Variable v = 0; v < original_.size(); ++v) {
    if (original_.is_real(v)) columns[v] = point[v];
  }
  columns.resize(program_.size());
  for (const auto& [row, column, sign] : elastics_) {
    const double limit = sign > 0 ? program_.linear.row_lower[row] : program_.linear.row_upper[row];
    columns[column] = std::max(sign * (limit - program_.activity_at(row, columns)), 0.0);
  }
  return columns;
}

Point ProgramOfModel::back(const Point& columns) const {
  Point point(original_.size());
  for (Variable v = 0; v < original_.size(); ++v) {
    const Domain& domain = original_.polynomials.domain(v);
    point[v] = domain.has_two_values() ? static_cast<double>(columns[v] > 0.5 ? domain.upper : domain.lower)
                                       : original_.nearest(v, without_rounding_error(columns[v]));
  }
  return point;
}

ProvedBound ProgramOfModel::bound_back(ProvedBound bound) const {
  if (std::isinf(bound.value->value())) return bound;
  const double tolerance =
      optimality_tolerance(bound.value->value(), program_.constant, program_.largest_cost());
  bound.value = *bound.value - tolerance;
  bound.tolerance = 2 * tolerance;
  return bound;
}

}  // namespace kiln
