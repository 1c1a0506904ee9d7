#pragma once

#include "engine/transform/clauses/adder_network.hpp"
#include "engine/transform/clauses/decision_diagram.hpp"

// The choice of an encoding for a pseudo-Boolean constraint.
namespace kiln {

// Upper limits on one sum: by a decision diagram while that stays small, and by adders from then on.
class SumLimits {
 public:
  // The allowance is for the diagrams of all limits together.
  SumLimits(WeightedSum sum, std::size_t most_diagram_clauses);

  // A literal that can be true exactly when the sum is at most the limit.
  Literal at_most(LiteralWeight limit, Formula& formula);
  [[nodiscard]] bool uses_adders() const { return adders_.has_value(); }

 private:
  WeightedSum sum_;
  std::size_t clauses_left_;
  std::optional<DecisionDiagram> diagram_;
  std::optional<AdderNetwork> adders_;
};

void require_at_most_one(std::span<const Literal> literals, Formula& formula);

// Adds the constraint if it is no more than a clause or an at-most-one, and returns whether it has.
bool require_if_simple(const WeightedSum& sum, LiteralWeight limit, Formula& formula);

}  // namespace kiln
