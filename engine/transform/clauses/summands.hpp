#pragma once

#include "engine/transform/clauses/integer_literals.hpp"

namespace kiln {

// The weights of a rounded form, as an offset plus a sum whose weights are positive.
struct ShiftedSum {
  WeightedSum sum;
  LiteralWeight offset = 0;
};

// With a summand for each entry.
ShiftedSum with_lone_literals(const RoundedForm& form);

// Gathers the entries of a form into few summands, which makes every encoding smaller and stronger. The
// variables of an integer in the order encoding become one summand. So do those of which at most one can be
// true (Bofill and others, 2019).
class SummandGatherer {
 public:
  // The formula must make sure that at most one of these variables is true, without the help of this class.
  void add_choice(std::span<const Literal> variables, bool is_exactly_one);

  ShiftedSum gather(const RoundedForm& form, const IntegerLiterals& integers, Formula& formula) const;

 private:
  struct Choice {
    std::size_t size;
    bool is_exactly_one;
  };

  [[nodiscard]] std::vector<std::uint32_t> best_choices(const RoundedForm& form) const;

  std::vector<Choice> choices_;
  std::vector<std::vector<std::uint32_t>> choices_of_;  // For each Boolean variable.
};

}  // namespace kiln
