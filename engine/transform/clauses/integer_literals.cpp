#include "engine/transform/clauses/integer_literals.hpp"

#include <bit>
#include <numeric>

#include "engine/transform/clauses/adder_network.hpp"

namespace kiln {
namespace {

// The most products of Boolean variables that one term may become.
constexpr std::size_t kMostPartsOfTerm = 4096;
// The most that the integers of one term may multiply to. An Energy then holds its product with a double.
constexpr double kLargestExpandedProduct = 0x1p45;

}  // namespace

Variable IntegerLiterals::add(const Domain& domain, Encoding encoding, Formula& formula) {
  const std::int64_t steps = domain.steps();
  if (steps <= 1) encoding = Encoding::order;
  const auto count = static_cast<int>(
      encoding == Encoding::order ? steps : std::bit_width(static_cast<std::uint64_t>(steps)));
  const auto v = static_cast<Variable>(integers_.size());
  const Literal first = formula.variable_count() + 1;
  integers_.push_back({domain, encoding, first, count});
  for (int place = 0; place < count; ++place) formula.add_variable();
  if (encoding == Encoding::order) {
    for (int place = 1; place < count; ++place) formula.add({-(first + place), first + place - 1});
    ordered_integers_.resize(first, kNoVariable);
    ordered_integers_.resize(first + count, count > 1 ? v : kNoVariable);
  } else {
    std::vector<Literal> digits(count);
    std::iota(digits.begin(), digits.end(), first);
    formula.add({binary_at_most(digits, steps, formula)});
  }
  return v;
}

void IntegerLiterals::expand_power(Energy coefficient, const Integer& integer, std::size_t exponent,
                                   BooleanForm& form) const {
  const auto power_at = [&](int place) {
    std::int64_t power = 1;
    for (std::size_t k = 0; k < exponent; ++k) power *= integer.domain.lower + place * integer.domain.step;
    return power;
  };
  form.constant += coefficient.exactly_times(static_cast<double>(power_at(0)));
  for (int place = 0; place < integer.count; ++place) {
    const std::int64_t rise = power_at(place + 1) - power_at(place);
    form.entries.push_back({integer.first + place,
                            rise == 1 ? coefficient : coefficient.exactly_times(static_cast<double>(rise))});
  }
}

bool IntegerLiterals::expand(Energy coefficient, std::span<const Variable> factors, BooleanForm& form,
                             Formula& formula) {
  double magnitude = 1;
  for (const Variable v : factors) magnitude *= static_cast<double>(integers_[v].domain.largest_magnitude());
  if (magnitude == 0) return true;
  if (magnitude > kLargestExpandedProduct) return false;
  if (factors.front() == factors.back() && integers_[factors.front()].encoding == Encoding::order) {
    expand_power(coefficient, integers_[factors.front()], factors.size(), form);
    return true;
  }

  // Each part is a set of Boolean variables, with the number that their product is multiplied by.
  std::map<std::vector<Literal>, Energy> parts{{{}, 1.0}};
  for (const Variable v : factors) {
    const Integer& integer = integers_[v];
    if (parts.size() * (integer.count + (integer.domain.lower != 0 ? 1 : 0)) > kMostPartsOfTerm) return false;
    for (const auto& [variables, multiple] : std::exchange(parts, {})) {
      if (integer.domain.lower != 0)
        parts[variables] += multiple.exactly_times(static_cast<double>(integer.domain.lower));
      for (int place = 0; place < integer.count; ++place) {
        std::vector<Literal> more = variables;
        const auto at = std::ranges::lower_bound(more, integer.first + place);
        if (at == more.end() || *at != integer.first + place) more.insert(at, integer.first + place);
        parts[more] += multiple.exactly_times(static_cast<double>(integer.worth_of(place)));
      }
    }
  }
  for (const auto& [variables, multiple] : parts) {
    if (multiple.remainder() != 0) return false;
    const Energy weight = coefficient.exactly_times(multiple.value());
    if (variables.empty()) {
      form.constant += weight;
    } else {
      form.entries.push_back({conjunction_of(variables, formula), weight});
    }
  }
  return true;
}

Literal IntegerLiterals::conjunction_of(const std::vector<Literal>& variables, Formula& formula) {
  if (variables.size() == 1) return variables.front();
  Literal& all = conjunctions_[variables];
  if (all != 0) return all;
  all = formula.add_variable();
  std::vector<Literal> all_or_not_each{all};
  for (const Literal variable : variables) {
    formula.add({-all, variable});
    all_or_not_each.push_back(-variable);
  }
  formula.add(all_or_not_each);
  return all;
}

std::int64_t IntegerLiterals::value_of(Variable v, const TruthValues& assignment) const {
  const Integer& integer = integers_[v];
  std::int64_t value = integer.domain.lower;
  for (int place = 0; place < integer.count; ++place)
    value += is_true(assignment, integer.first + place) ? integer.worth_of(place) : 0;
  return value;
}

void IntegerLiterals::append_literals(Variable v, std::int64_t value, std::vector<Literal>& literals) const {
  const Integer& integer = integers_[v];
  const std::int64_t steps = (integer.domain.nearest(value) - integer.domain.lower) / integer.domain.step;
  for (int place = 0; place < integer.count; ++place) {
    const bool is_set = integer.encoding == Encoding::order ? place < steps : (steps >> place & 1) != 0;
    literals.push_back(is_set ? integer.first + place : -(integer.first + place));
  }
}

}  // namespace kiln
