#include "engine/transform/recover/forms/pairs/pairs.hpp"

// A cover "x or y" costs P (1 - x)(1 - y). So a variable in covers has all their couplers back as a reward.
// One with a single coupler looks as much like one in a conflict, so some end must have more.
namespace kiln {
namespace {

// The cost that is left on a variable of a cover may be at most this share of the penalty.
constexpr double kLargestCostBesideCover = 0.55;
// The same, where the variable is in a row that is far heavier than the cover.
constexpr double kLargestCostBesideLightCover = 0.05;

}  // namespace

void propose_covers(Findings& findings) {
  const Residual& residual = findings.residual;
  const std::vector<double> row_penalties = findings.row_penalties();
  std::vector<PairPenalty> pairs;
  std::vector<std::size_t> counts(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    const double largest = residual.largest_coupler(v);
    if (residual.linear(v) > (kLargestCostBesideCover - 1) * largest || residual.is_in_max_cut(v)) continue;
    double cost = residual.linear(v);
    for (const double weight : residual.links(v).weights) {
      if (weight <= kHeaviestBesidePair * largest) continue;
      cost += weight;
      ++counts[v];
    }
    const bool is_light = largest < kLeastShareOfRowPenalty * row_penalties[v];
    if (std::abs(cost) > (is_light ? kLargestCostBesideLightCover : kLargestCostBesideCover) * largest)
      counts[v] = 0;
  }
  for (Variable v = 0; v < residual.size(); ++v) {
    const Residual::Links links = residual.links(v);
    for (std::size_t at = 0; at < links.size() && counts[v] > 0; ++at) {
      const Variable to = links.to[at];
      if (to < v || counts[to] == 0 || counts[v] + counts[to] < 3 ||
          links.weights[at] <= kHeaviestBesidePair * residual.largest_coupler(v))
        continue;
      pairs.push_back({v, to, links.weights[at], PairPenalty::Kind::cover});
    }
  }
  keep_dominant(pairs, residual);
  std::ranges::copy(pairs, std::back_inserter(findings.proposed_pairs));
}

}  // namespace kiln
