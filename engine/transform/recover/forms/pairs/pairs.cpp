#include "engine/transform/recover/forms/pairs/pairs.hpp"

#include <map>

#include "engine/model/integer_model.hpp"
#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

// Drops the pairs that chance could have made. Enough of them must be connected, unless the problem has no
// other couplers. `row_penalties` is positive for the variables of rows.
void keep_numerous(std::vector<PairPenalty>& pairs, const std::vector<double>& row_penalties,
                   const Residual& residual) {
  if (pairs.size() > 1 && pairs.size() == residual.original().coupler_count()) return;
  DisjointSets sets(residual.size());
  for (const PairPenalty& pair : pairs) sets.join(pair.first, pair.second);
  std::map<float, std::size_t> alike;
  for (const PairPenalty& pair : pairs) ++alike[static_cast<float>(pair.penalty)];
  std::vector<std::size_t> support(residual.size());
  for (const PairPenalty& pair : pairs) {
    const double row_penalty = std::max(row_penalties[pair.first], row_penalties[pair.second]);
    const bool is_backed_by_row =
        row_penalty > 0 && (pair.penalty >= kLeastShareOfRowPenalty * row_penalty ||
                            alike[static_cast<float>(pair.penalty)] >= kFewestPairs);
    support[sets.find(pair.first)] += is_backed_by_row ? kFewestPairs : 1;
  }
  std::erase_if(pairs,
                [&](const PairPenalty& pair) { return support[sets.find(pair.first)] < kFewestPairs; });
}

// The square of an integer in unary couples its bits alike and heavily. They are twins, with the same
// couplers to all others.
bool joins_twins(const PairPenalty& pair, const Residual& residual) {
  const Residual::Links links = residual.links(pair.first);
  if (links.size() != residual.links(pair.second).size() ||
      residual.linear(pair.first) != residual.linear(pair.second))
    return false;
  bool has_light_coupler = false;
  for (std::size_t at = 0; at < links.size(); ++at) {
    if (links.to[at] != pair.second && residual.coupler(pair.second, links.to[at]) != links.weights[at])
      return false;
    has_light_coupler |= std::abs(links.weights[at]) < pair.penalty;
  }
  return has_light_coupler;
}

}  // namespace

void keep_dominant(std::vector<PairPenalty>& pairs, const Residual& residual) {
  std::vector<double> lightest(residual.size(), kInfinity);
  std::vector<std::size_t> counts(residual.size());
  for (const PairPenalty& pair : pairs) {
    for (const Variable v : {pair.first, pair.second}) {
      lightest[v] = std::min(lightest[v], pair.penalty);
      ++counts[v];
    }
  }
  Bits is_clean(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    if (counts[v] == 0) continue;
    const auto weights = residual.links(v).weights;
    const auto is_heavy = [&](double weight) { return std::abs(weight) > kHeaviestBesidePair * lightest[v]; };
    const std::size_t heavy = std::count_if(weights.begin(), weights.end(), is_heavy);
    is_clean[v] = heavy == counts[v] ? 1 : 0;
  }
  std::erase_if(pairs, [&](const PairPenalty& pair) {
    return is_clean[pair.first] == 0 || is_clean[pair.second] == 0;
  });
}

void take_proposed_pairs(Findings& findings) {
  std::vector<PairPenalty> pairs = std::exchange(findings.proposed_pairs, {});
  if (pairs.empty()) return;
  keep_dominant(pairs, findings.residual);
  keep_numerous(pairs, findings.row_penalties(), findings.residual);
  if (std::ranges::all_of(pairs,
                          [&](const PairPenalty& pair) { return joins_twins(pair, findings.residual); }))
    return;
  findings.take_pairs(pairs);
}

}  // namespace kiln
