#include "engine/model/evaluation.hpp"

#include <cassert>

#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

template <class Value>
Energy times_value(Energy factor, Value value) {
  return value == 1 ? factor : factor.exactly_times(static_cast<double>(value));
}

template <class Vector>
Energy quadratic_value(const Qubo& part, const Vector& values) {
  Energy total;
  for (Variable v = 0; v < part.size(); ++v) {
    if (values[v] == 0) continue;
    Energy field = part.linear(v);
    for (const auto [to, weight] : part.row(v)) {
      if (to > v) break;
      if (values[to] != 0) field += times_value(weight, values[to]);
    }
    total += times_value(field, values[v]);
  }
  for (const auto& [i, j, remainder] : part.remainders())
    total += times_value(times_value(remainder, values[i]), i == j ? 1 : values[j]);
  return total;
}

template <class Vector>
Energy sum_of_terms(const IntegerModel& model, std::span<const ModelTerm> terms, const Vector& values) {
  Energy total;
  for (const ModelTerm& term : terms) {
    const auto factors = model.factors(term);
    if (std::any_of(factors.begin(), factors.end(), [&](Variable v) { return values[v] == 0; })) continue;
    Energy product = model.exact_coefficient(term);
    for (const Variable v : factors) product = times_value(product, values[v]);
    total += product;
  }
  return total;
}

template <class Vector>
Energy polynomial_objective(const IntegerModel& model, const Vector& values) {
  return model.constant() + quadratic_value(model.quadratic_part(), values) +
         sum_of_terms(model, model.higher_terms(), values);
}

}  // namespace

Energy activity_of(const IntegerModel& model, std::span<const ModelTerm> terms, const Values& values) {
  return sum_of_terms(model, terms, values);
}

Energy activity_of(const IntegerModel& model, std::span<const ModelTerm> terms, const Point& point) {
  return sum_of_terms(model, terms, point);
}

Energy polynomial_objective_of(const IntegerModel& model, const Point& point) {
  return polynomial_objective(model, point);
}

Energy exact_cost_of(const RowLimits& soft_row, Energy violation) {
  const Energy slope = violation.exactly_times(soft_row.quadratic_cost) + soft_row.linear_cost;
  return slope.exactly_times(violation.value()) + slope.times(violation.remainder());
}

Solution evaluated(const IntegerModel& model, Values values) {
  assert(values.size() == model.size());
  Energy objective = polynomial_objective(model, values);
  double total_violation = 0;
  bool overflows = false;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    const Energy activity = activity_of(model, row.terms, values);
    overflows |= !std::isfinite(activity.value());
    const Energy violation = row.violation_at(activity);
    if (violation == 0) continue;
    if (row.is_hard) {
      total_violation += violation.value();
    } else {
      objective += exact_cost_of(row, violation);
    }
  }
  if (overflows || !std::isfinite(objective.value() + total_violation))
    return {{}, 0, kViolationOfOverflow, std::move(values)};
  return {{}, objective, total_violation, std::move(values)};
}

void check_domains(const IntegerModel& model, const Values& values) {
  if (values.size() != model.size())
    throw InputError(std::to_string(values.size()) + " values for " + std::to_string(model.size()) +
                     " variables");
  for (Variable v = 0; v < model.size(); ++v) {
    if (!model.domain(v).contains(values[v]))
      throw InputError("variable " + model.name(v) + " cannot have the value " + std::to_string(values[v]));
  }
}

}  // namespace kiln
