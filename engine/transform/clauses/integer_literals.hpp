#pragma once

#include <map>

#include "engine/model/integer_model.hpp"
#include "engine/transform/clauses/boolean_form.hpp"
#include "engine/transform/clauses/formula.hpp"

namespace kiln {

// The Boolean variables that stand for integers, and for their products.
class IntegerLiterals {
 public:
  enum class Encoding {
    order,   // A variable for each value but the least, which says that the integer is at least that.
    binary,  // A variable for each digit of the number of steps above the least value.
  };

  // The domain must be bounded. Integers are numbered in the order in which they are added.
  Variable add(const Domain& domain, Encoding encoding, Formula& formula);

  // Adds a term to the form. Its factors are sorted. In a product of different integers, those with more than
  // two values should be binary. Returns false if the term has too many parts when it is multiplied out.
  [[nodiscard]] bool expand(Energy coefficient, std::span<const Variable> factors, BooleanForm& form,
                            Formula& formula);

  [[nodiscard]] Literal first_literal(Variable v) const { return integers_[v].first; }
  [[nodiscard]] int literal_count(Variable v) const { return integers_[v].count; }
  // The integer whose order encoding a Boolean variable is part of, if it has more than two values.
  [[nodiscard]] Variable ordered_integer_of(Literal variable) const {
    return static_cast<std::size_t>(variable) < ordered_integers_.size() ? ordered_integers_[variable]
                                                                         : kNoVariable;
  }

  [[nodiscard]] std::int64_t value_of(Variable v, const TruthValues& assignment) const;
  // Appends the literals that are true when the integer has this value, or the nearest in its domain.
  void append_literals(Variable v, std::int64_t value, std::vector<Literal>& literals) const;

 private:
  struct Integer {
    Domain domain;
    Encoding encoding;
    Literal first;  // Its variables are consecutive.
    int count;

    // What its variable of this place adds to its value.
    [[nodiscard]] std::int64_t worth_of(int place) const {
      return encoding == Encoding::order ? domain.step : domain.step << place;
    }
  };

  void expand_power(Energy coefficient, const Integer& integer, std::size_t exponent,
                    BooleanForm& form) const;
  Literal conjunction_of(const std::vector<Literal>& variables, Formula& formula);

  std::vector<Integer> integers_;
  std::vector<Variable> ordered_integers_;
  std::map<std::vector<Literal>, Literal> conjunctions_;
};

}  // namespace kiln
