#pragma once

#include <optional>

#include "engine/qubo/energy.hpp"
#include "engine/transform/clauses/weighted_sum.hpp"

// A polynomial of integers becomes a linear form of Boolean variables, and that is rounded to whole numbers.
namespace kiln {

struct BooleanForm {
  struct Entry {
    Literal variable;  // It is positive.
    Energy coefficient;
  };

  // Sorts the entries by their variables, adds up those of the same one, and drops those that are 0.
  void normalise();
  [[nodiscard]] BooleanForm negated() const;

  Energy constant;
  std::vector<Entry> entries;
};

// A linear form as a constant plus whole multiples of a unit.
struct RoundedForm {
  // The form must be normalised. Nothing if its numbers have overflowed.
  static std::optional<RoundedForm> of(const BooleanForm& form);

  // The most that the weights of the true variables can add up to while the form is at most this value. Far
  // beyond all such sums, it is only some number that is beyond them too.
  [[nodiscard]] LiteralWeight largest_sum_within(Energy value) const;
  // The least that the form can be while those weights add up to this.
  [[nodiscard]] Energy least_value_at(LiteralWeight sum) const;

  Energy constant;
  std::vector<WeightedLiteral> entries;  // The literals are positive, and no weight is 0.
  double unit = 1;
  double error = 0;  // The most by which the rounding changes the value of the form.
};

}  // namespace kiln
