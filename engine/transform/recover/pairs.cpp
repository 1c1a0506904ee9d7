#include "engine/transform/recover/pairs.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
// A penalty must stand out. So at both variables of a pair, no coupler of the objective may be heavier than
// this share of the penalty.
constexpr double kHeaviestBesidePair = 0.5;
// A few heavy couplers can come about by chance. Pairs that share no variable with a row are believed only if
// at least this many of them are connected, or if the problem has no other couplers.
constexpr std::size_t kFewestPairs = 5;
// The cost that is left on a variable of an implication or a cover may be at most this share of the penalty.
constexpr double kLargestCostBesideImplication = 0.45;
constexpr double kLargestCostBesideCover = 0.55;
// For a variable that is in an equality, couplers count as conflicts if they reach this share of the row's
// penalty, or this many times the variable's cost. They must also have only a few different weights.
constexpr double kLeastShareOfRowPenalty = 0.5;
constexpr double kLeastMultipleOfCost = 4;
constexpr std::size_t kMostConflictLevels = 3;

bool are_symmetric(const Residual& residual, Variable a, Variable b) {
  return residual.is_symmetric(a) && residual.is_symmetric(b);
}

// Drops the pairs that do not outweigh the other couplers at both their ends.
void keep_dominant(std::vector<PairPenalty>& pairs, const Residual& residual) {
  std::vector<double> lightest(residual.size(), kNever);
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
    is_clean[v] =
        static_cast<std::size_t>(std::count_if(weights.begin(), weights.end(), is_heavy)) == counts[v] ? 1
                                                                                                       : 0;
  }
  std::erase_if(pairs, [&](const PairPenalty& pair) {
    return is_clean[pair.first] == 0 || is_clean[pair.second] == 0;
  });
}

// Drops the pairs that chance could have made. `row_penalties` is positive for the variables of rows.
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

// An implication is a heavy negative coupler whose weight its first variable has back as a linear weight. A
// variable whose linear weight is that of all its open couplers is first in them all, and one without any is
// second in them all. Settling those settles others, and a model without cycles is settled whole.
class ImplicationFinder {
 public:
  explicit ImplicationFinder(const Residual& residual) : residual_(residual), nodes_(residual.size()) {}

  std::vector<PairPenalty> run() {
    for (Variable v = 0; v < residual_.size(); ++v) {
      if (residual_.linear(v) < (1 - kLargestCostBesideImplication) * level(v) || residual_.is_symmetric(v))
        continue;
      for (pending_.assign(1, v); !pending_.empty();) {
        const Variable next = pending_.back();
        pending_.pop_back();
        settle_if_first(next);
      }
    }
    // A variable that has more or less to give than its implications take is no part of such a model.
    std::erase_if(pairs_, [&](const PairPenalty& pair) { return nodes_[pair.second].has_surplus(); });
    return std::move(pairs_);
  }

 private:
  struct Node {
    bool is_known = false;
    bool is_settled = false;
    double open = 0;  // The magnitude of its heavy negative couplers that are not yet implications into it.
    double surplus = 0;
    [[nodiscard]] bool has_surplus() const { return !is_settled && surplus > 0; }
  };

  [[nodiscard]] double level(Variable v) const { return kHeaviestBesidePair * residual_.largest_coupler(v); }

  Node& node(Variable v) {
    Node& known = nodes_[v];
    if (std::exchange(known.is_known, true)) return known;
    const double heavy = level(v);
    for (const double weight : residual_.links(v).weights) known.open -= weight < -heavy ? weight : 0;
    known.surplus = std::abs(residual_.linear(v)) - known.open;
    return known;
  }

  void settle_if_first(Variable v) {
    const double heavy = level(v);
    const double tolerance = kLargestCostBesideImplication * residual_.largest_coupler(v);
    if (node(v).is_settled || node(v).open <= heavy ||
        std::abs(residual_.linear(v) - node(v).open) > tolerance)
      return;
    node(v).is_settled = true;
    const Residual::Links links = residual_.links(v);
    for (std::size_t at = 0; at < links.size(); ++at) {
      const Variable to = links.to[at];
      if (links.weights[at] >= -heavy || node(to).is_settled) continue;
      pairs_.push_back({v, to, -links.weights[at], PairPenalty::Kind::implication});
      node(to).open += links.weights[at];
      if (std::abs(residual_.linear(to) - node(to).open) <= -links.weights[at]) pending_.push_back(to);
    }
  }

  const Residual& residual_;
  std::vector<Node> nodes_;
  std::vector<Variable> pending_;
  std::vector<PairPenalty> pairs_;
};

// A variable in covers has all their couplers back as a reward. One with a single coupler looks as much like
// one in a conflict, so some end must have more. Marks the variables in `is_covering`.
void add_covers(std::vector<PairPenalty>& pairs, Bits& is_covering, const Residual& residual) {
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
    if (std::abs(cost) > kLargestCostBesideCover * largest) counts[v] = 0;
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
  for (const PairPenalty& pair : pairs) is_covering[pair.first] = is_covering[pair.second] = 1;
}

// The most that setting v can gain, which a conflict must outweigh; kNever if v can be in none.
double gain_of(Variable v, double row_penalty, const Residual& residual) {
  const auto weights = residual.links(v).weights;
  double gain = -residual.linear(v);
  if (row_penalty == 0) {
    const double heavy = kHeaviestBesidePair * residual.largest_coupler(v);
    for (const double weight : weights) gain -= weight > -heavy ? std::min(weight, 0.0) : 0;
    return gain > 0 ? gain : kNever;
  }
  gain = kLeastShareOfRowPenalty * row_penalty;
  if (residual.linear(v) != 0) gain = std::min(gain, kLeastMultipleOfCost * std::abs(residual.linear(v)));
  std::vector<float> levels;
  for (const double weight : weights) {
    if (weight < gain || std::find(levels.begin(), levels.end(), static_cast<float>(weight)) != levels.end())
      continue;
    if (levels.size() == kMostConflictLevels) return kNever;
    levels.push_back(static_cast<float>(weight));
  }
  return gain;
}

void add_conflicts(std::vector<PairPenalty>& pairs, const Bits& is_covering,
                   const std::vector<double>& row_penalties, const Residual& residual) {
  std::vector<double> gains(residual.size());
  for (Variable v = 0; v < residual.size(); ++v)
    gains[v] =
        is_covering[v] != 0 || residual.is_in_max_cut(v) ? kNever : gain_of(v, row_penalties[v], residual);
  for (Variable v = 0; v < residual.size(); ++v) {
    if (gains[v] > residual.largest_coupler(v) + residual.coupler_noise(v)) continue;
    const Residual::Links links = residual.links(v);
    for (std::size_t at = 0; at < links.size(); ++at) {
      // The end with the lesser gain decides, since clearing that one repairs the conflict at no loss.
      const Variable to = links.to[at];
      if (gains[to] == kNever || std::pair(gains[to], to) < std::pair(gains[v], v) ||
          are_symmetric(residual, v, to))
        continue;
      if (links.weights[at] >= gains[v] - residual.coupler_noise(v))
        pairs.push_back({std::min(v, to), std::max(v, to), links.weights[at]});
    }
  }
}

// A path of equal negative couplers among unit bits of the square, which have no others. All but its last bit
// have their coupler back as a linear weight, so that end has the lower one.
void add_chain_within(const Square& square, const Residual& residual, std::vector<PairPenalty>& pairs) {
  std::vector<Variable> links;
  std::vector<Variable> ends;
  for (const auto [v, coefficient] : square.terms) {
    const auto weights = residual.links(v).weights;
    if (!square.has_pivot || std::abs(coefficient) != 1 || weights.empty() || weights.size() > 2 ||
        weights.front() > -square.penalty / 2 ||
        std::abs(weights.front() - weights.back()) > residual.coupler_noise(v))
      continue;
    links.push_back(v);
    if (weights.size() == 1 && residual.original().degree(v) + 1 == square.terms.size()) ends.push_back(v);
  }
  for (const Variable first : ends) {
    const double penalty = -residual.links(first).weights.front();
    std::vector<PairPenalty> chain{
        {first, residual.links(first).to.front(), penalty, PairPenalty::Kind::implication}};
    const auto is_link = [&](Variable v) { return std::binary_search(links.begin(), links.end(), v); };
    for (Variable v = chain.back().second; is_link(v) && residual.links(v).size() == 2;
         v = chain.back().second) {
      const Residual::Links next = residual.links(v);
      const std::size_t at = next.to[0] == chain.back().first ? 1 : 0;
      chain.push_back({v, next.to[at], -next.weights[at], PairPenalty::Kind::implication});
    }
    const Variable last = chain.back().second;
    const double surplus = residual.linear(first) - residual.linear(last) - penalty;
    if (std::binary_search(ends.begin(), ends.end(), last) &&
        std::abs(surplus) <= residual.linear_noise(first) + residual.linear_noise(last))
      pairs.insert(pairs.end(), chain.begin(), chain.end());
  }
}

template <class Rows>
std::vector<double> strongest_penalties(const Rows& rows, Variable size) {
  std::vector<double> penalties(size);
  for (const auto& row : rows) {
    for (const Summand summand : row.terms)
      penalties[summand.variable] = std::max(penalties[summand.variable], row.penalty);
  }
  return penalties;
}

}  // namespace

std::vector<PairPenalty> implications_from_squares(const std::vector<Square>& squares, Residual& residual) {
  if (squares.empty()) return {};
  const std::vector<double> row_penalties = strongest_penalties(squares, residual.size());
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
  for (const Square& square : squares) add_chain_within(square, residual, pairs);
  residual.remove(pairs);
  return pairs;
}

std::vector<PairPenalty> pairs_beside(const std::vector<RowPenalty>& rows, Residual& residual) {
  const std::vector<double> row_penalties = strongest_penalties(rows, residual.size());
  std::vector<PairPenalty> pairs;
  Bits is_covering(residual.size());
  add_covers(pairs, is_covering, residual);
  for (const PairPenalty& implication : ImplicationFinder(residual).run()) pairs.push_back(implication);
  add_conflicts(pairs, is_covering, row_penalties, residual);
  if (pairs.empty()) return {};
  keep_dominant(pairs, residual);
  keep_numerous(pairs, row_penalties, residual);
  residual.remove(pairs);
  return pairs;
}

}  // namespace kiln
