#include "engine/transform/clauses/adder_network.hpp"

#include <array>
#include <bit>

namespace kiln {
namespace {

// A literal that is true exactly when that digit of the summand's value is set.
Literal digit_of(const OrderedSummand& summand, std::size_t place, Formula& formula) {
  const auto has_digit = [&](const WeightedLiteral& level) { return (level.weight >> place & 1) != 0; };
  if (std::ranges::none_of(summand, has_digit)) return Formula::kFalse;
  if (summand.size() == 1) return summand.front().literal;
  const Literal digit = formula.add_variable();
  // A clause for each stretch of levels over which the digit stays the same. The first begins at 0.
  Literal first = Formula::kTrue;
  Literal value = -digit;
  for (const WeightedLiteral& level : summand) {
    if (has_digit(level) == (value == digit)) continue;
    formula.add({-first, level.literal, value});
    first = level.literal;
    value = -value;
  }
  formula.add({-first, value});
  return digit;
}

// Returns the digit and the carry. With a third input that is false, it is a half adder.
std::pair<Literal, Literal> add_full_adder(Literal a, Literal b, Literal c, Formula& formula) {
  const Literal digit = formula.add_variable();
  const Literal carry = formula.add_variable();
  // An adder works the same on the negations of all its literals.
  for (const Literal sign : {1, -1}) {
    const auto [x, y, z] = std::array{sign * a, sign * b, sign * c};
    formula.add({-x, -y, sign * carry});
    formula.add({-x, -z, sign * carry});
    formula.add({-y, -z, sign * carry});
    formula.add({-x, -y, -z, sign * digit});
    formula.add({-x, y, z, sign * digit});
    formula.add({x, -y, z, sign * digit});
    formula.add({x, y, -z, sign * digit});
  }
  return {digit, carry};
}

}  // namespace

AdderNetwork::AdderNetwork(const WeightedSum& sum, Formula& formula) {
  const auto places =
      static_cast<std::size_t>(std::bit_width(static_cast<std::uint64_t>(largest_value(sum))));
  std::vector<Literal> carries;
  for (std::size_t place = 0; place < places; ++place) {
    std::vector<Literal> inputs = std::exchange(carries, {});
    for (const OrderedSummand& summand : sum) {
      if (const Literal digit = digit_of(summand, place, formula); digit != Formula::kFalse)
        inputs.push_back(digit);
    }
    // The inputs are a queue, so that the adders form a balanced tree.
    std::size_t next = 0;
    while (inputs.size() - next >= 2) {
      const bool has_three = inputs.size() - next >= 3;
      const auto [digit, carry] = add_full_adder(inputs[next], inputs[next + 1],
                                                 has_three ? inputs[next + 2] : Formula::kFalse, formula);
      next += has_three ? 3 : 2;
      inputs.push_back(digit);
      carries.push_back(carry);
    }
    digits_.push_back(inputs.empty() ? Formula::kFalse : inputs.back());
  }
  // The sum never needs these.
  for (const Literal carry : carries) formula.add({-carry});
}

// The number is too large if it has a digit that the limit lacks, and all the limit's digits above that.
Literal binary_at_most(std::span<const Literal> digits, LiteralWeight limit, Formula& formula) {
  if (limit < 0) return Formula::kFalse;
  if (limit >> digits.size() != 0) return Formula::kTrue;
  const Literal holds = formula.add_variable();
  std::vector<Literal> clause{-holds};
  for (std::size_t place = digits.size(); place-- > 0;) {
    clause.push_back(-digits[place]);
    if ((limit >> place & 1) != 0) continue;
    formula.add(clause);
    clause.pop_back();
  }
  return holds;
}

}  // namespace kiln
