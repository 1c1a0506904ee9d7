#pragma once

#include "engine/transform/recover/forms/forms.hpp"

// A constraint on two variables is a single coupler, and any coupler could be called one. So these count as
// constraints only if they outweigh all else at both ends, and come in numbers.
namespace kiln {

// At both variables of a pair, no coupler of the objective may be heavier than this share of the penalty.
inline constexpr double kHeaviestBesidePair = 0.5;
// A few heavy couplers can come about by chance. Pairs that share no variable with a row are believed only if
// there are at least this many of them.
inline constexpr std::size_t kFewestPairs = 5;
// Beside a row, a coupler can be a constraint if it reaches this share of the row's penalty.
inline constexpr double kLeastShareOfRowPenalty = 0.5;
// The cost that is left on a variable of an implication may be at most this share of the penalty.
inline constexpr double kLargestCostBesideImplication = 0.45;

// Drops the pairs that do not outweigh the other couplers at both their ends.
void keep_dominant(std::vector<PairPenalty>& pairs, const Residual& residual);

}  // namespace kiln
