#include "engine/model/mixed/mixed_model.hpp"

#include <charconv>

#include "engine/model/evaluation.hpp"
#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

// The share of the objective within which a solution with reals counts as optimal.
constexpr double kRelativeOptimalityTolerance = 1e-6;

double beyond_tolerance(double distance) { return distance > kFeasibilityTolerance ? distance : 0; }

double violation_of_row(const MixedModel& model, std::uint32_t k, const Point& point) {
  const Indicator indicator = model.indicator(k);
  const bool is_enforced = indicator.enforces_row_at(point);
  if (!is_enforced && !indicator.is_equivalence) return 0;
  const Row row = model.polynomials.row(k);
  const Energy activity = activity_of(model.polynomials, row.terms, point);
  if (!std::isfinite(activity.value())) return kViolationOfOverflow;
  const double violation = row.violation_at(activity).value();
  if (is_enforced) return violation;
  return violation == 0 ? 1 : 0;
}

// The magnitudes of the members, but for those of the best neighbours to keep.
double violation_of_set(const SpecialOrderedSet& set, const Point& point) {
  const auto magnitude = [&](std::size_t k) {
    return k < set.members.size() ? beyond_tolerance(std::abs(point[set.members[k].variable])) : 0;
  };
  const auto kept_from = [&](std::size_t k) { return magnitude(k) + (set.type == 2 ? magnitude(k + 1) : 0); };
  std::size_t first = 0;
  for (std::size_t k = 1; k < set.members.size(); ++k) {
    if (kept_from(k) > kept_from(first)) first = k;
  }
  double others = 0;
  for (std::size_t k = 0; k < set.members.size(); ++k)
    others += k < first || k >= first + set.type ? magnitude(k) : 0;
  return others;
}

}  // namespace

double GeneralConstraint::value_at(const Point& point) const {
  if (function == Function::absolute_value) return std::abs(point[arguments.front()]);
  const bool takes_least = function == Function::conjunction || function == Function::minimum;
  double value = constant.value_or(takes_least ? kInfinity : -kInfinity);
  for (const Variable v : arguments)
    value = takes_least ? std::min(value, point[v]) : std::max(value, point[v]);
  return value;
}

// Adding 0 turns a negative zero into a plain one.
double MixedModel::nearest(Variable v, double value) const {
  const Interval range = variables[v].range();
  if (is_real(v)) return std::clamp(value, range.lower, range.upper) + 0.0;
  constexpr auto kLargest = static_cast<double>(Domain::kNoBound);
  const std::int64_t whole = std::llround(std::clamp(value, -kLargest, kLargest));
  return static_cast<double>(polynomials.domain(v).nearest(whole));
}

Point MixedModel::default_point() const {
  Point point(size());
  for (Variable v = 0; v < size(); ++v) point[v] = nearest(v, 0);
  return point;
}

std::string text_of_value(double value) {
  if (std::abs(value) <= Domain::kNoBound && value == std::round(value))
    return std::to_string(std::llround(value));
  char text[32];
  return {text, std::to_chars(std::begin(text), std::end(text), value).ptr};
}

MixedModel as_mixed(const IntegerModel& model) {
  MixedModel mixed{model, {}};
  mixed.variables.reserve(model.size());
  for (const Domain& domain : model.domains()) mixed.variables.push_back(MixedVariable::of(domain));
  return mixed;
}

double violation_of(const MixedModel& model, std::uint32_t constraint, const Point& point) {
  if (constraint < model.first_set()) return violation_of_row(model, constraint, point);
  if (constraint < model.first_general_constraint())
    return violation_of_set(model.sets[constraint - model.first_set()], point);
  if (constraint < model.first_semi_variable()) {
    const GeneralConstraint& general =
        model.general_constraints[constraint - model.first_general_constraint()];
    return beyond_tolerance(std::abs(point[general.result] - general.value_at(point)));
  }
  const Variable v = constraint - model.first_semi_variable();
  if (!model.variables[v].is_semi) return 0;
  const auto [lower, upper] = model.variables[v].bounds;
  return beyond_tolerance(std::min(std::abs(point[v]), std::max({lower - point[v], point[v] - upper, 0.0})));
}

Solution evaluated(const MixedModel& model, Point point) {
  const IntegerModel& polynomials = model.polynomials;
  Energy objective = polynomial_objective_of(polynomials, point);
  double violation = 0;
  for (std::uint32_t k = 0; k < model.constraint_count(); ++k) {
    if (k >= model.first_set() || polynomials.row(k).is_hard) {
      violation += violation_of(model, k, point);
      continue;
    }
    const Row row = polynomials.row(k);
    const Energy activity = activity_of(polynomials, row.terms, point);
    objective += std::isfinite(activity.value()) ? exact_cost_of(row, row.violation_at(activity)) : activity;
  }
  if (!std::isfinite(objective.value() + violation) || violation == kViolationOfOverflow)
    return {.violation = kViolationOfOverflow, .point = std::move(point)};
  return {.energy = objective, .violation = violation, .point = std::move(point)};
}

void check_ranges(const MixedModel& model, Point& point) {
  if (point.size() != model.size())
    throw InputError(std::to_string(point.size()) + " values for " + std::to_string(model.size()) +
                     " variables");
  for (Variable v = 0; v < model.size(); ++v) {
    const double allowed = model.is_real(v) ? kFeasibilityTolerance : 0;
    if (!std::isfinite(point[v]) || std::abs(model.nearest(v, point[v]) - point[v]) > allowed)
      throw InputError("variable " + model.polynomials.name(v) + " cannot have the value " +
                       text_of_value(point[v]));
    point[v] = model.nearest(v, point[v]);
  }
}

// Neither a large constant nor tiny costs must make a poor solution look near.
double optimality_tolerance(double objective, double constant, double largest_cost) {
  const double size = std::min(std::abs(objective), std::abs(objective - constant));
  return kRelativeOptimalityTolerance * std::max(size, std::min(largest_cost, 1.0)) +
         rounding_error(std::abs(constant), 2);
}

}  // namespace kiln
