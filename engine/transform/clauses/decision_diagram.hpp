#pragma once

#include <optional>

#include "engine/transform/clauses/formula.hpp"
#include "engine/transform/clauses/weighted_sum.hpp"

namespace kiln {

// Encodes limits on a sum as a reduced decision diagram (Abío and others, 2012; Abío and Stuckey, 2014). It
// has a layer for each summand. A node says that the summands from its layer on add up to at most some limit,
// and serves the whole interval of limits that mean the same. Unit propagation on its clauses finds all that
// the constraint implies, but it may have a node for each layer and each value of the sum.
class DecisionDiagram {
 public:
  explicit DecisionDiagram(WeightedSum sum);

  // A literal that can be true exactly when the sum is at most the limit. Calls share their nodes. If that
  // would take more new clauses than allowed, the formula stays as it was, and this diagram is of no more
  // use.
  std::optional<Literal> at_most(LiteralWeight limit, Formula& formula, std::size_t most_clauses);

 private:
  struct Node {
    LiteralWeight least_limit;
    LiteralWeight largest_limit;
    Literal literal;
  };
  // If the summand of a node reaches a level, the child must hold.
  struct Edge {
    Literal level;
    Literal child;
  };

  [[nodiscard]] std::optional<Node> find(std::size_t layer, LiteralWeight limit) const;
  static Literal encode_node(std::span<const Edge> edges, Formula& formula);

  WeightedSum layers_;
  std::vector<LiteralWeight> largest_rest_;  // Of the summands from each layer on.
  std::vector<std::vector<Node>> nodes_;     // Of each layer, by rising limits.
};

}  // namespace kiln
