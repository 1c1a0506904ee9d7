#include "engine/transform/recover/forms/pairs/pairs.hpp"
#include "engine/transform/recover/forms/squares/target_fit.hpp"

// An implication P x (1 - y) adds P to the linear weight of x. If x is in a square, that would pass for a
// part of the square's target. So these implications must be told by other signs, and be gone before the
// targets are fitted.
namespace kiln {
namespace {

// An implication is nearly as heavy as the most negative coupler at each of its ends.
constexpr double kLeastShareOfMostNegative = 0.7;
constexpr int kDirectionRounds = 3;

// The negative couplers that are heavy enough, each directed from the end that has fewer of them. An arc
// implies one vertex, while a vertex is implied by all its arcs.
std::vector<PairPenalty> heavy_negative_couplers(const Findings& findings) {
  const Residual& residual = findings.residual;
  const std::vector<double> row_penalties = findings.row_penalties();
  std::vector<double> most_negative(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    for (const double weight : residual.links(v).weights)
      most_negative[v] = std::min(most_negative[v], weight);
  }
  std::vector<PairPenalty> pairs;
  std::vector<std::size_t> counts(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    const Residual::Links links = residual.links(v);
    for (std::size_t at = 0; at < links.size() && links.to[at] < v; ++at) {
      const Variable to = links.to[at];
      const double penalty = -links.weights[at];
      const double beside = std::min(row_penalties[v], row_penalties[to]);
      if (beside == 0 || penalty < kLeastShareOfRowPenalty * beside ||
          penalty < -kLeastShareOfMostNegative * std::min(most_negative[v], most_negative[to]))
        continue;
      pairs.push_back({v, to, penalty, PairPenalty::Kind::implication});
      ++counts[v];
      ++counts[to];
    }
  }
  for (PairPenalty& pair : pairs) {
    if (counts[pair.first] > counts[pair.second]) std::swap(pair.first, pair.second);
  }
  return pairs;
}

TargetFit fit_without(const std::vector<PairPenalty>& implications, const Findings& findings) {
  std::vector<double> weights(findings.residual.size());
  for (Variable v = 0; v < weights.size(); ++v) weights[v] = findings.residual.linear(v);
  for (const PairPenalty& pair : implications) weights[pair.first] -= pair.penalty;
  return fit_targets(findings.squares, weights);
}

// Turns those that leave smaller costs the other way round. Returns whether there were any.
bool turn_wrong_ones(std::vector<PairPenalty>& implications, std::vector<double> costs) {
  bool has_turned = false;
  for (PairPenalty& pair : implications) {
    double& first = costs[pair.first];
    double& second = costs[pair.second];
    if (second - first <= pair.penalty) continue;
    first += pair.penalty;
    second -= pair.penalty;
    std::swap(pair.first, pair.second);
    has_turned = true;
  }
  return has_turned;
}

TargetFit fit_and_turn(std::vector<PairPenalty>& implications, const Findings& findings) {
  TargetFit fit = fit_without(implications, findings);
  for (int round = 0; round < kDirectionRounds && turn_wrong_ones(implications, fit.costs); ++round)
    fit = fit_without(implications, findings);
  return fit;
}

}  // namespace

// Here y is in no square, as an open facility is in none of its customers' rows. Its small linear weight
// shows that it is the second variable.
void take_implications_out_of_squares(Findings& findings) {
  if (findings.squares.empty()) return;
  const Residual& residual = findings.residual;
  const std::vector<double> row_penalties = findings.row_penalties();
  std::vector<PairPenalty> pairs;
  for (Variable y = 0; y < residual.size(); ++y) {
    const Residual::Links links = residual.links(y);
    for (std::size_t at = 0; at < links.size() && row_penalties[y] == 0; ++at) {
      const double penalty = -links.weights[at];
      const double beside = row_penalties[links.to[at]];
      if (beside > 0 && penalty >= kLeastShareOfRowPenalty * beside && std::abs(residual.linear(y)) < penalty)
        pairs.push_back({links.to[at], y, penalty, PairPenalty::Kind::implication});
    }
  }
  keep_dominant(pairs, residual);
  findings.take_pairs(pairs);
}

// Here both are in squares, as in a flow. The couplers are believed to be implications if the targets then
// leave far smaller costs than they would otherwise.
void take_implications_between_squares(Findings& findings) {
  if (findings.squares.empty()) return;
  std::vector<PairPenalty> pairs = heavy_negative_couplers(findings);
  if (pairs.empty()) return;
  // Where all bits have been turned into their opposites, so have all the directions.
  std::vector<PairPenalty> reversed = pairs;
  for (PairPenalty& pair : reversed) std::swap(pair.first, pair.second);
  const double cost = fit_and_turn(pairs, findings).total_cost;
  const double reversed_cost = fit_and_turn(reversed, findings).total_cost;
  if (kAdvantageOfUsualReading * std::min(cost, reversed_cost) <
      fit_targets(findings.squares, findings.residual).total_cost)
    findings.take_pairs(reversed_cost < cost ? reversed : pairs);
}

}  // namespace kiln
