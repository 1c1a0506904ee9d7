#include "engine/model/mixed/mixed_builder.hpp"

#include "engine/runtime/errors.hpp"

namespace kiln {

Variable MixedBuilder::add_variable(Domain domain, std::string name) {
  const Variable v = polynomials_.add_variable(domain, std::move(name));
  variables_.push_back(MixedVariable::of(domain));
  return v;
}

Variable MixedBuilder::add_variable(MixedVariable variable, std::string name) {
  auto& [lower, upper] = variable.bounds;
  const std::string shown = name.empty() ? std::to_string(size()) : name;
  if (std::isnan(lower) || std::isnan(upper)) throw InputError("a bound of " + shown + " is NaN");
  Domain domain = Domain::between(-kInfinity, kInfinity);
  if (variable.is_integer) {
    variable.bounds = Interval::of(Domain::between(lower, upper));
    if (lower > upper) throw InputError("no integer lies between the bounds of " + shown);
    domain = Domain::between(variable.range().lower, variable.range().upper);
  } else {
    if (lower > upper) throw InputError("the lower bound of " + shown + " is above the upper one");
    if (lower >= kMissingRealBound || upper <= -kMissingRealBound)
      throw InputError("the values of " + shown + " are beyond 1e20 in magnitude");
    if (lower <= -kMissingRealBound) lower = -kInfinity;
    if (upper >= kMissingRealBound) upper = kInfinity;
    has_reals_ = true;
  }
  const Variable v = polynomials_.add_variable(domain, std::move(name));
  variables_.push_back(variable);
  return v;
}

Variable MixedBuilder::copy_variable(const MixedModel& model, Variable v) {
  const Variable copy = polynomials_.add_variable(model.polynomials.domain(v), model.polynomials.name(v));
  variables_.push_back(model.variables[v]);
  has_reals_ |= model.is_real(v);
  return copy;
}

// A number that is out of range is left for ModelBuilder to refuse.
void MixedBuilder::check_product(std::span<const Variable> factors, std::size_t most_factors,
                                 const char* rule) const {
  if (!has_reals_ || factors.size() <= most_factors) return;
  for (const Variable v : factors) {
    if (v < size() && !variables_[v].is_integer)
      throw InputError("the real variable " + name_of(v) + " is in a product" + rule);
  }
}

void MixedBuilder::add_to_objective(Energy coefficient, std::span<const Variable> factors) {
  check_product(factors, 2, " of more than two, and the objective may only be quadratic in those");
  polynomials_.add_to_objective(coefficient, factors);
}

void MixedBuilder::check_bit(Variable v, const std::string& role) const {
  const Interval range = variables_[v].range();
  if (!variables_[v].is_integer || range.lower < 0 || range.upper > 1)
    throw InputError(name_of(v) + " is " + role + ", and must be binary");
}

void MixedBuilder::check_indicator(const Polynomial& polynomial, const RowLimits& limits,
                                   Indicator indicator) const {
  check_bit(indicator.bit, "an indicator");
  if (!limits.is_hard) throw InputError("a soft row cannot have an indicator");
  for (std::size_t k = 0; k < polynomial.size(); ++k) {
    const auto factors = polynomial.factors(k);
    if (factors.size() > 1) throw InputError("the row of an indicator constraint must be linear");
    const bool is_whole =
        factors.empty() || (variables_[factors[0]].is_integer && polynomial.coefficient(k).is_integer());
    if (indicator.is_equivalence && !is_whole)
      throw InputError(
          "an equivalence (<->) is supported only for a row of integers with whole coefficients");
  }
}

void MixedBuilder::add_row(Polynomial& polynomial, const RowLimits& limits, Indicator indicator) {
  for (std::size_t k = 0; k < polynomial.size() && has_reals_; ++k)
    check_product(polynomial.factors(k), 1, ", and a row may only be linear in those");
  if (indicator.exists()) {
    check_indicator(polynomial, limits, indicator);
    indicators_.resize(row_count());
    indicators_.push_back(indicator);
  }
  polynomials_.add_row(polynomial, limits);
}

void MixedBuilder::add_set(SpecialOrderedSet set) {
  using Member = SpecialOrderedSet::Member;
  std::ranges::sort(set.members, {}, &Member::variable);
  if (const auto twice = std::ranges::adjacent_find(set.members, {}, &Member::variable);
      twice != set.members.end())
    throw InputError(name_of(twice->variable) + " is twice in one SOS constraint");
  std::ranges::stable_sort(set.members, {}, &Member::weight);
  if (set.type == 2 && std::ranges::adjacent_find(set.members, {}, &Member::weight) != set.members.end())
    throw InputError("two members of an SOS2 constraint have the same weight, so their order is not clear");
  sets_.push_back(std::move(set));
}

void MixedBuilder::add_general_constraint(GeneralConstraint constraint) {
  const std::string name(constraint.name());
  const bool is_absolute_value = constraint.function == GeneralConstraint::Function::absolute_value;
  if (constraint.constant && (is_absolute_value || constraint.is_over_bits()))
    throw InputError(name + " takes variables, and no number");
  if (constraint.constant && !(std::abs(*constraint.constant) < kMissingRealBound))
    throw InputError("a number in " + name + " is beyond 1e20");
  if (constraint.arguments.empty() && !constraint.constant) throw InputError(name + " has no argument");
  if (is_absolute_value && constraint.arguments.size() > 1) throw InputError("ABS takes one variable");
  if (constraint.is_over_bits()) {
    check_bit(constraint.result, "the result of " + name);
    for (const Variable v : constraint.arguments) check_bit(v, "an argument of " + name);
  }
  general_constraints_.push_back(std::move(constraint));
}

MixedModel MixedBuilder::build() && {
  if (!indicators_.empty()) indicators_.resize(row_count());
  return {std::move(polynomials_).build(), std::move(variables_), std::move(indicators_), std::move(sets_),
          std::move(general_constraints_)};
}

}  // namespace kiln
