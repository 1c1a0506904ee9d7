#include "engine/transform/mixed/integer_form.hpp"

#include "engine/model/model_builder.hpp"
#include "engine/transform/mixed/implied_bounds.hpp"

namespace kiln {
namespace {

// The greatest value of a linear row's activity times a sign. Nothing if there is none.
std::optional<Energy> greatest_activity(const IntegerModel& model, const Row& row, double sign,
                                        const Box& box) {
  Energy greatest;
  for (const ModelTerm& term : row.terms) {
    const double value = sign * term.coefficient > 0 ? box[term.variable].upper : box[term.variable].lower;
    if (std::isinf(value)) return std::nullopt;
    greatest += model.exact_coefficient(term).exactly_times(sign * value);
  }
  return greatest;
}

// Adds a term, which is a constant or linear, times the bit if the value is true, and else times 1 minus the
// bit.
void add_times_literal(Energy coefficient, std::vector<Variable> factors, Variable bit, bool value,
                       Polynomial& sum) {
  if (!value) sum.add(coefficient, factors);
  factors.push_back(bit);
  sum.add(value ? coefficient : -coefficient, factors);
}

}  // namespace

IntegerModel IntegerForm::build(const MixedModel& original) {
  const IntegerModel& source = original.polynomials;
  if (original.indicators.empty()) return source;
  const Box box = implied_box(original);
  ModelBuilder builder;
  for (Variable v = 0; v < source.size(); ++v) builder.add_variable(source.domain(v), source.name(v));
  builder.add_to_objective(source.constant(), {});
  source.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    builder.add_to_objective(coefficient, factors);
  });
  Polynomial sum;
  const auto add_terms = [&](const Row& row, double sign) {
    for (const ModelTerm& term : row.terms)
      sum.add(source.exact_coefficient(term).times(sign), source.factors(term));
  };
  // The row's activity times the sign is at most the limit.
  const auto add_side = [&](const Row& row, double sign, Energy limit, Indicator indicator) {
    if (const std::optional<Energy> greatest = greatest_activity(source, row, sign, box)) {
      if (*greatest <= limit) return;
      add_terms(row, sign);
      add_times_literal(limit - *greatest, {}, indicator.bit, !indicator.value, sum);
      sum.add(-limit, {});
    } else {
      has_multiplied_rows_ = true;
      for (const ModelTerm& term : row.terms)
        add_times_literal(source.exact_coefficient(term).times(sign), {term.variable}, indicator.bit,
                          indicator.value, sum);
      add_times_literal(-limit, {}, indicator.bit, indicator.value, sum);
    }
    builder.add_row(sum, {-kInfinity, 0, row.tolerance});
  };
  for (std::uint32_t k = 0; k < source.row_count(); ++k) {
    const Row row = source.row(k);
    if (const Indicator indicator = original.indicator(k); indicator.exists()) {
      if (row.has_upper()) add_side(row, 1, row.upper, indicator);
      if (row.has_lower()) add_side(row, -1, -row.lower, indicator);
    } else {
      add_terms(row, 1);
      builder.add_row(sum, row);
    }
  }
  return std::move(builder).build();
}

}  // namespace kiln
