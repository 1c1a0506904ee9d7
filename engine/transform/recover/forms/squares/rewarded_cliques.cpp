#include <algorithm>

#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/forms/squares/square.hpp"

// "Exactly one" rewards each of its variables with P, and couples them all by 2P. Where no other coupler of
// theirs has just that weight, the row shows however heavy the conflicts beside it are.
namespace kiln {
namespace {

// Costs may move a reward this far from half the coupler, as a share of that.
constexpr double kLargestCostBesideReward = 0.25;
constexpr Variable kVariablesTriedForReward = 8;

// v, and the neighbours to which it has this coupler. Sorted.
Sum tied_by(const Residual& residual, Variable v, double coupler) {
  const Residual::Links links = residual.links(v);
  Sum tied;
  for (std::size_t at = 0; at < links.size(); ++at) {
    if (std::abs(links.weights[at] - coupler) <= residual.coupler_noise(v)) tied.push_back({links.to[at], 1});
  }
  insert_sorted(tied, {v, 1});
  return tied;
}

std::optional<Square> rewarded_clique_at(const Residual& residual, Variable v) {
  const double reward = -residual.original().linear(v);
  const auto weights = residual.links(v).weights;
  if (reward <= 0 || weights.empty()) return std::nullopt;
  const auto cost_under = [&](double weight) { return std::abs(weight / 2 - reward); };
  const double coupler = *std::ranges::min_element(weights, {}, cost_under);
  if (cost_under(coupler) > kLargestCostBesideReward * coupler / 2) return std::nullopt;
  Square square{tied_by(residual, v, coupler), coupler / 2, Square::Evidence::clique_cover};
  const auto has_same_ties = [&](Summand member) {
    return std::ranges::equal(tied_by(residual, member.variable, coupler), square.terms, {},
                              &Summand::variable, &Summand::variable);
  };
  if (square.terms.size() < kSmallestSureSquare || !std::ranges::all_of(square.terms, has_same_ties))
    return std::nullopt;
  return square;
}

}  // namespace

void take_rewarded_cliques(Findings& findings) {
  Bits is_taken(findings.residual.size());
  for (Variable v = 0; v < is_taken.size(); ++v) {
    findings.stop.poll(v);
    std::optional<Square> square = is_taken[v] == 0 ? rewarded_clique_at(findings.residual, v) : std::nullopt;
    if (!square) continue;
    for (const Summand member : square->terms) is_taken[member.variable] = 1;
    findings.residual.add_square(square->terms, -square->penalty);
    findings.squares.push_back(std::move(*square));
  }
}

bool may_have_rewarded_cliques(const Qubo& qubo) {
  const Residual residual(qubo);
  for (Variable v = 0; v < qubo.size(); v += 1 + qubo.size() / kVariablesTriedForReward) {
    if (rewarded_clique_at(residual, v)) return true;
  }
  return false;
}

}  // namespace kiln
