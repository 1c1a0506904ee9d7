#include "engine/transform/clamp/clamped_model.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/interval.hpp"
#include "engine/model/model_builder.hpp"

namespace kiln {

ClampedModel::ClampedModel(const IntegerModel& original, const std::vector<Domain>& domains)
    : fixed_values_(original.size()), model_(build(original, domains)) {}

IntegerModel ClampedModel::build(const IntegerModel& original, const std::vector<Domain>& domains) {
  ModelBuilder builder;
  std::vector<Variable> number_of(original.size(), kNoVariable);
  for (Variable v = 0; v < original.size(); ++v) {
    if (domains[v].is_fixed()) {
      fixed_values_[v] = domains[v].lower;
    } else {
      number_of[v] = builder.add_variable(domains[v]);
      variables_.push_back(v);
    }
  }
  // Returns the coefficient times the fixed factors, and leaves the others in `free`.
  std::vector<Variable> free;
  const auto clamp = [&](Energy coefficient, std::span<const Variable> factors) {
    free.clear();
    for (const Variable v : factors) {
      if (number_of[v] != kNoVariable) free.push_back(number_of[v]);
      if (number_of[v] == kNoVariable)
        coefficient = coefficient.exactly_times(static_cast<double>(fixed_values_[v]));
    }
    return coefficient;
  };
  Energy constant = original.constant();
  original.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    const Energy rest = clamp(coefficient, factors);
    if (free.empty()) constant += rest;
    if (!free.empty() && rest != 0) builder.add_to_objective(rest, free);
  });
  Polynomial sum;
  for (std::uint32_t k = 0; k < original.row_count(); ++k) {
    const Row row = original.row(k);
    if (always_holds(original, row, domains)) continue;
    bool has_variable = false;
    for (const ModelTerm& term : row.terms) {
      const Energy rest = clamp(original.exact_coefficient(term), original.factors(term));
      has_variable |= !free.empty() && rest != 0;
      if (rest != 0) sum.add(rest, free);
    }
    if (has_variable) {
      builder.add_row(sum, row);
      rows_.push_back(k);
    } else if (!row.is_hard) {
      constant += row.cost_of(violation_of(original, row, fixed_values_).value());
    }
    sum.clear();
  }
  builder.add_to_objective(constant, {});
  return std::move(builder).build();
}

Values ClampedModel::back(const Values& values) const {
  Values all = fixed_values_;
  for (Variable v = 0; v < values.size(); ++v) all[variables_[v]] = values[v];
  return all;
}

Values ClampedModel::forward(const Values& original_values) const {
  Values values;
  for (Variable v = 0; v < model_.size(); ++v)
    values.push_back(model_.domain(v).nearest(original_values[variables_[v]]));
  return values;
}

}  // namespace kiln
