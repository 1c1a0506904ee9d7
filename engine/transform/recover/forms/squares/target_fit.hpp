#pragma once

#include "engine/transform/recover/findings.hpp"

// The target b of a square shows in the linear weights as -2P b a_i, with the variables' costs on top. Where
// no slack bit gives it away, the best b is the one that leaves the smallest costs.
//
// Targets are handled as centres c = 2 * target + width, which are whole numbers.
namespace kiln {

struct TargetFit {
  std::vector<std::int64_t> centres;  // For each square.
  std::vector<double> costs;          // For each variable: what those leave of its linear weight.
  double total_cost = 0;              // The magnitudes of the costs, over the terms of the squares.
};

// Two readings can be the same QUBO, as "exactly one" with costs and "at most one" with rewards are. The less
// usual one is believed only if it leaves costs this many times smaller.
inline constexpr double kAdvantageOfUsualReading = 3;

// For each variable, the number of squares that it is in.
std::vector<Variable> memberships_in(const std::vector<Square>& squares, std::size_t variables);

TargetFit fit_targets(const std::vector<Square>& squares, const std::vector<double>& linear_weights);
// The best of the fits to the costs for each of kValuesOfOtherBits.
TargetFit fit_targets(const std::vector<Square>& squares, const Residual& residual);
// For squares that should explain all of the linear weights, however their penalties differ.
TargetFit fit_targets_without_costs(const std::vector<Square>& squares, const Residual& residual);

}  // namespace kiln
