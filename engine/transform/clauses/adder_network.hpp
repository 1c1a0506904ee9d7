#pragma once

#include "engine/transform/clauses/formula.hpp"
#include "engine/transform/clauses/weighted_sum.hpp"

namespace kiln {

// A literal that can be true exactly when a binary number is at most the limit. Its least significant digit
// is first.
Literal binary_at_most(std::span<const Literal> digits, LiteralWeight limit, Formula& formula);

// Encodes limits on a sum by adding it up in binary (Warners, 1998; Eén and Sörensson, 2006). Its size is
// linear in the digits of the weights, but unit propagation finds little.
class AdderNetwork {
 public:
  AdderNetwork(const WeightedSum& sum, Formula& formula);

  // A literal that can be true exactly when the sum is at most the limit.
  Literal at_most(LiteralWeight limit, Formula& formula) const {
    return binary_at_most(digits_, limit, formula);
  }

 private:
  std::vector<Literal> digits_;
};

}  // namespace kiln
