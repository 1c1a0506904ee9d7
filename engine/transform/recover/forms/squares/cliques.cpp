#include <algorithm>

#include "engine/transform/recover/forms/squares/square.hpp"

// "Exactly k of these" couples all its variables alike. A variable of an assignment is in two such cliques,
// and one of a conflict graph in a great many; that is how the two are told apart.
namespace kiln {
namespace {

constexpr std::size_t kMostCrossingRows = 4;
constexpr std::size_t kSmallestClique = 3;
// A clique of fewer variables than this, whose couplers are only similar, can come about by chance.
constexpr std::size_t kSmallestUnequalClique = 5;
// It is believed only if the objective's couplers stay below this share of its own.
constexpr double kLightObjective = 0.06;
// Any coupler that reaches this share of the heaviest is taken to be a penalty, and must be in one of the
// cliques.
constexpr double kPenaltyLevel = 0.85;
// An objective on top may leave a penalty as low as this share of the heaviest coupler.
constexpr double kLowestPenaltyLevel = 0.6;
// A clique of equal couplers is the surer kind. One of similar couplers must be this many times larger.
constexpr double kSimilarCliqueAdvantage = 1.5;
// A variable joins a clique afterwards if it is coupled like a member to this share of it.
constexpr double kLeastShareToJoin = 0.75;

using Variables = std::vector<Variable>;

class CliqueFinder {
 public:
  CliqueFinder(Examiner& examiner, Variable centre)
      : examiner_(examiner), residual_(examiner.residual), centre_(centre), links_(residual_.links(centre)) {}

  // The other members of a clique that holds the centre and the partner, and none of `covered`.
  Variables clique_beside(const Variables& covered, Variable partner) {
    const double level = residual_.coupler(centre_, partner);
    const double noise = residual_.coupler_noise(centre_);
    Variables candidates;
    for (std::size_t at = 0; at < links_.size(); ++at) {
      if (links_.weights[at] >= kLowestPenaltyLevel * level &&
          !std::binary_search(covered.begin(), covered.end(), links_.to[at]))
        candidates.push_back(links_.to[at]);
    }
    Variables equal = grow(partner, candidates, level - noise, level + noise);
    if (kSimilarCliqueAdvantage * static_cast<double>(equal.size()) >= static_cast<double>(candidates.size()))
      return with_stragglers(equal, candidates, level);
    const Variables similar =
        grow(partner, candidates, kLowestPenaltyLevel * level, level / kLowestPenaltyLevel);
    const bool similar_wins =
        static_cast<double>(similar.size()) > kSimilarCliqueAdvantage * static_cast<double>(equal.size());
    return with_stragglers(similar_wins ? similar : equal, candidates, level);
  }

 private:
  // Those of the sorted candidates whose coupler to v is within the bounds.
  Variables coupled_to(Variable v, const Variables& candidates, double lowest, double highest) {
    const Residual::Links theirs = residual_.links(v);
    Variables kept;
    auto at = theirs.to.begin();
    for (const Variable candidate : candidates) {
      if (at != theirs.to.end() && *at < candidate) at = std::lower_bound(at, theirs.to.end(), candidate);
      if (at == theirs.to.end() || *at != candidate) continue;
      const double weight = theirs.weights[at++ - theirs.to.begin()];
      if (weight >= lowest && weight <= highest) kept.push_back(candidate);
    }
    examiner_.effort += static_cast<double>(candidates.size());
    return kept;
  }

  Variables grow(Variable partner, const Variables& candidates, double lowest, double highest) {
    Variables clique{partner};
    Variables open = coupled_to(partner, coupled_to(centre_, candidates, lowest, highest), lowest, highest);
    while (!open.empty()) {
      clique.push_back(open.front());
      open = coupled_to(clique.back(), open, lowest, highest);
    }
    std::sort(clique.begin(), clique.end());
    return clique;
  }

  // One changed coupler must not cost a row its member.
  Variables with_stragglers(const Variables& clique, const Variables& candidates, double level) {
    if (clique.size() + 1 < kSmallestClique) return clique;
    Variables all = clique;
    for (const Variable candidate : candidates) {
      if (std::binary_search(clique.begin(), clique.end(), candidate)) continue;
      const auto is_penalty = [&](Variable member) {
        return residual_.coupler(candidate, member) >= kPenaltyLevel * level;
      };
      if (!is_penalty(clique.front()) && !is_penalty(clique.back())) continue;
      const auto ties = static_cast<double>(
          coupled_to(candidate, clique, kPenaltyLevel * level, level / kLowestPenaltyLevel).size());
      if (ties >= kLeastShareToJoin * static_cast<double>(clique.size())) all.push_back(candidate);
    }
    std::sort(all.begin(), all.end());
    return all;
  }

  Examiner& examiner_;
  const Residual& residual_;
  Variable centre_;
  Residual::Links links_;
};

}  // namespace

std::optional<Square> square_of_clique(Examiner& examiner, Variable v) {
  const Residual::Links links = examiner.residual.links(v);
  examiner.effort += static_cast<double>(links.size());
  const double level = *std::max_element(links.weights.begin(), links.weights.end());
  if (level <= 0) return std::nullopt;
  CliqueFinder finder(examiner, v);
  Variables covered;
  Variables largest;
  std::size_t cliques = 0;
  for (std::size_t at = 0; at < links.size(); ++at) {
    if (links.weights[at] < kPenaltyLevel * level ||
        std::binary_search(covered.begin(), covered.end(), links.to[at]))
      continue;
    if (++cliques > kMostCrossingRows) return std::nullopt;
    Variables clique = finder.clique_beside(covered, links.to[at]);
    covered.insert(covered.end(), clique.begin(), clique.end());
    std::sort(covered.begin(), covered.end());
    if (clique.size() > largest.size()) largest = std::move(clique);
  }
  if (largest.size() + 1 < kSmallestClique) return std::nullopt;

  Square square;
  for (const Variable member : largest) square.terms.push_back({member, 1});
  insert_sorted(square.terms, {v, 1});
  square.penalty = examiner.typical(examiner.sample_strengths(square.terms)) / 2;
  if (square.terms.size() < kSmallestUnequalClique) {
    const Fit::Tally fit = examiner.sample_fit(square);
    const auto is_heavy = [&](double weight) { return std::abs(weight) > kLightObjective * level; };
    const bool stands_out = static_cast<std::size_t>(std::count_if(links.weights.begin(), links.weights.end(),
                                                                   is_heavy)) == covered.size();
    if (fit.exact < fit.pairs && (!stands_out || fit.left > kLightObjective * fit.needed / 2))
      return std::nullopt;
  }
  return square.penalty > 0 ? std::optional(square) : std::nullopt;
}

}  // namespace kiln
