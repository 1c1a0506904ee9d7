#include "engine/model/integer_model.hpp"
#include "engine/transform/recover/forms/pairs/pairs.hpp"

// A conflict "not both" costs P x y, where P is more than one of the two variables can gain by being set.
namespace kiln {
namespace {

// For a variable that is in a row, couplers also count as conflicts if they reach this many times its cost.
// They must have only a few different weights.
constexpr double kLeastMultipleOfCost = 4;
constexpr std::size_t kMostConflictLevels = 3;
// If a variable's couplers of one weight are this many times heavier than all its others, only those are
// conflicts.
constexpr double kGapBelowConflicts = 4;

// In heavy couplers.
constexpr double kGainBeyondCounting = 4;

// The weight of the conflicts of v if they stand apart like that, and otherwise 0.
double weight_above_gap(Variable v, const Residual& residual) {
  const double heaviest = residual.largest_coupler(v) - residual.coupler_noise(v);
  const auto is_in_gap = [&](double weight) {
    return weight < heaviest && kGapBelowConflicts * std::abs(weight) > heaviest;
  };
  return std::ranges::none_of(residual.links(v).weights, is_in_gap) ? heaviest : 0;
}

// The weight from which a coupler of v is a conflict; infinite if v can be in none.
double least_conflict_of(Variable v, double row_penalty, const Residual& residual) {
  const auto weights = residual.links(v).weights;
  if (row_penalty == 0) {
    double gain = -residual.linear(v);
    const double heavy = kHeaviestBesidePair * residual.largest_coupler(v);
    for (const double weight : weights) {
      gain -= static_cast<double>(weight > -heavy) * (weight - std::abs(weight)) / 2;
      // The other end will decide, however much more this one can gain.
      if (gain > kGainBeyondCounting * heavy) break;
    }
    if (gain <= 0) return kInfinity;
    return gain < residual.largest_coupler(v) ? std::max(gain, weight_above_gap(v, residual)) : gain;
  }
  double least = kLeastShareOfRowPenalty * row_penalty;
  if (residual.linear(v) != 0) least = std::min(least, kLeastMultipleOfCost * std::abs(residual.linear(v)));
  std::vector<float> levels;
  for (const double weight : weights) {
    if (weight < least || std::ranges::find(levels, static_cast<float>(weight)) != levels.end()) continue;
    if (levels.size() == kMostConflictLevels) return kInfinity;
    levels.push_back(static_cast<float>(weight));
  }
  return least;
}

}  // namespace

void propose_conflicts(Findings& findings) {
  const Residual& residual = findings.residual;
  std::vector<PairPenalty>& pairs = findings.proposed_pairs;
  const std::vector<double> row_penalties = findings.row_penalties();
  std::vector<double> least(residual.size());
  for (Variable v = 0; v < residual.size(); ++v)
    least[v] = residual.is_in_max_cut(v) ? kInfinity : least_conflict_of(v, row_penalties[v], residual);
  for (const PairPenalty& pair : pairs) {
    if (pair.kind == PairPenalty::Kind::cover) least[pair.first] = least[pair.second] = kInfinity;
  }
  for (Variable v = 0; v < residual.size(); ++v) {
    if (least[v] > residual.largest_coupler(v) + residual.coupler_noise(v)) continue;
    const Residual::Links links = residual.links(v);
    for (std::size_t at = 0; at < links.size(); ++at) {
      // The end with the lesser gain decides, since clearing that one repairs the conflict at no loss.
      const Variable to = links.to[at];
      if (least[to] == kInfinity || std::pair(least[to], to) < std::pair(least[v], v) ||
          (residual.is_symmetric(v) && residual.is_symmetric(to)))
        continue;
      if (links.weights[at] >= least[v] - residual.coupler_noise(v))
        pairs.push_back({std::min(v, to), std::max(v, to), links.weights[at]});
    }
  }
}

}  // namespace kiln
