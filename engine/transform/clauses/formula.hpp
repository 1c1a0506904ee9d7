#pragma once

#include <algorithm>
#include <initializer_list>
#include <span>
#include <utility>

#include "engine/transform/clauses/literal.hpp"

namespace kiln {

// Clauses on their way to a SAT solver. A clause holds if one of its literals is true.
class Formula {
 public:
  // The first variable is always true, so that an encoding needs no special case for a constant.
  static constexpr Literal kTrue = 1;
  static constexpr Literal kFalse = -1;

  struct Checkpoint {
    Literal variables;
    std::size_t clauses;
    std::size_t new_literals;
  };

  Literal add_variable() { return ++variables_; }

  void add(std::span<const Literal> clause) {
    if (std::ranges::find(clause, kTrue) != clause.end()) return;
    std::ranges::remove_copy(clause, std::back_inserter(new_clauses_), kFalse);
    new_clauses_.push_back(0);
    ++clauses_;
  }
  void add(std::initializer_list<Literal> clause) { add(std::span(clause.begin(), clause.size())); }

  [[nodiscard]] Literal variable_count() const { return variables_; }
  [[nodiscard]] std::size_t clause_count() const { return clauses_; }

  // An encoding that turns out too large is taken back. No clause may have been taken since the checkpoint.
  [[nodiscard]] Checkpoint checkpoint() const { return {variables_, clauses_, new_clauses_.size()}; }
  void roll_back(const Checkpoint& checkpoint) {
    variables_ = checkpoint.variables;
    clauses_ = checkpoint.clauses;
    new_clauses_.resize(checkpoint.new_literals);
  }

  // The clauses since the last call, each ended by 0. The formula does not keep them.
  std::vector<Literal> take_new_clauses() { return std::exchange(new_clauses_, {}); }

 private:
  Literal variables_ = 1;
  std::size_t clauses_ = 1;
  std::vector<Literal> new_clauses_{kTrue, 0};
};

}  // namespace kiln
