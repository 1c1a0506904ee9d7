#include "engine/model/mixed/model_copier.hpp"

namespace kiln {

Variable ModelCopier::copy_variable(Variable v) {
  if (numbers_[v] == kNoVariable) numbers_[v] = builder_.copy_variable(source_, v);
  return numbers_[v];
}

void ModelCopier::replace_variable(Variable v, const MixedVariable& replacement) {
  numbers_[v] = builder_.add_variable(replacement, source_.polynomials.name(v));
}

std::span<const Variable> ModelCopier::copy_factors(std::span<const Variable> factors) {
  factors_.clear();
  for (const Variable v : factors) factors_.push_back(copy_variable(v));
  return factors_;
}

void ModelCopier::copy_objective() {
  builder_.add_to_objective(source_.polynomials.constant(), {});
  source_.polynomials.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    builder_.add_to_objective(coefficient, copy_factors(factors));
  });
}

void ModelCopier::copy_constraint(std::uint32_t constraint) {
  const IntegerModel& polynomials = source_.polynomials;
  if (constraint < source_.first_set()) {
    const Row row = polynomials.row(constraint);
    for (const ModelTerm& term : row.terms)
      sum_.add(polynomials.exact_coefficient(term), copy_factors(polynomials.factors(term)));
    Indicator indicator = source_.indicator(constraint);
    if (indicator.exists()) indicator.bit = copy_variable(indicator.bit);
    builder_.add_row(sum_, row, indicator);
  } else if (constraint < source_.first_general_constraint()) {
    SpecialOrderedSet set = source_.sets[constraint - source_.first_set()];
    for (SpecialOrderedSet::Member& member : set.members) member.variable = copy_variable(member.variable);
    builder_.add_set(std::move(set));
  } else if (constraint < source_.first_semi_variable()) {
    GeneralConstraint general = source_.general_constraints[constraint - source_.first_general_constraint()];
    general.result = copy_variable(general.result);
    for (Variable& argument : general.arguments) argument = copy_variable(argument);
    builder_.add_general_constraint(std::move(general));
  }
}

void ModelCopier::copy_everything() {
  for (Variable v = 0; v < source_.size(); ++v) copy_variable(v);
  copy_objective();
  for (std::uint32_t k = 0; k < source_.first_semi_variable(); ++k) copy_constraint(k);
}

}  // namespace kiln
