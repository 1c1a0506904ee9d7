#pragma once

#include "engine/transform/clauses/literal.hpp"

namespace kiln {

// All the weights of one sum add up to less than 2^61.
using LiteralWeight = std::int64_t;

struct WeightedLiteral {
  Literal literal;
  LiteralWeight weight;
};

// A number in the order encoding (Tamura and others, 2009). Its levels have rising, positive weights, and the
// literal of each says that the number is at least that weight. The formula makes each literal imply the one
// before it. A lone literal with a weight is a summand of one level.
using OrderedSummand = std::vector<WeightedLiteral>;

// What the encodings of a pseudo-Boolean constraint take.
using WeightedSum = std::vector<OrderedSummand>;

inline LiteralWeight largest_value(const WeightedSum& sum) {
  LiteralWeight total = 0;
  for (const OrderedSummand& summand : sum) total += summand.back().weight;
  return total;
}

inline std::size_t level_count(const WeightedSum& sum) {
  std::size_t count = 0;
  for (const OrderedSummand& summand : sum) count += summand.size();
  return count;
}

// Each literal with what it adds to the level before it.
inline std::vector<WeightedLiteral> increments_of(const WeightedSum& sum) {
  std::vector<WeightedLiteral> increments;
  for (const OrderedSummand& summand : sum) {
    for (std::size_t level = 0; level < summand.size(); ++level) {
      const LiteralWeight below = level > 0 ? summand[level - 1].weight : 0;
      increments.push_back({summand[level].literal, summand[level].weight - below});
    }
  }
  return increments;
}

}  // namespace kiln
