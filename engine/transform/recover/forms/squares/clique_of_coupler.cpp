#include "engine/transform/recover/forms/squares/clique_of_coupler.hpp"

namespace kiln {
namespace {

// A pair lacks the clique's coupler if it has less than this share of it.
constexpr double kLeastShareOfCliqueCoupler = 0.45;
// A member may have too weak a coupler to this share of the others.
constexpr double kMostFaultsOfCliqueMember = 0.08;
// The share of all pairs that may lack the coupler.
constexpr double kMostLackingInClique = 0.05;
// The share of all pairs that must have just the coupler, and nothing else.
constexpr double kLeastExactInClique = 0.45;
// A clique must hold this share of the common neighbours. In a conflict graph it holds far fewer.
constexpr double kLeastShareOfCommonNeighbours = 0.6;
// Before they are all compared, this share of a sample of their pairs must have just the coupler.
constexpr double kLeastExactInSample = 0.3;
// The share of that sample which may lack it.
constexpr double kMostLackingInCliqueSample = 0.35;

bool reaches(double strength, double weight) { return strength > weight || is_same_weight(strength, weight); }

}  // namespace

// With the two ends, and each with the sign that it would have in the square.
Sum CliqueOfCoupler::common_neighbours(Variable a, Variable b, double coupler) {
  const Residual::Links own = residual_.links(a);
  const Residual::Links theirs = residual_.links(b);
  examiner_.effort += static_cast<double>(own.size());
  const int sign_of_b = coupler > 0 ? 1 : -1;
  Sum members;
  for (std::size_t at = 0, other = 0; at < own.size(); ++at) {
    while (other < theirs.size() && theirs.to[other] < own.to[at]) ++other;
    if (other == theirs.size() || theirs.to[other] != own.to[at]) continue;
    const int sign = own.weights[at] > 0 ? 1 : -1;
    if (reaches(sign * own.weights[at], std::abs(coupler)) &&
        reaches(sign * sign_of_b * theirs.weights[other], std::abs(coupler)))
      members.push_back({own.to[at], sign});
  }
  insert_sorted(members, {a, 1});
  insert_sorted(members, {b, sign_of_b});
  return members;
}

CliqueOfCoupler::Coupling CliqueOfCoupler::coupling_of(const Sum& members, double weight) {
  Coupling coupling;
  coupling.lacking.resize(members.size());
  coupling.weak.resize(members.size());
  for (Variable k = 0; k < members.size(); ++k) place_of_[members[k].variable] = k;
  std::vector<double> strengths;
  for (Variable k = 0; k < members.size(); ++k) {
    const auto [v, sign] = members[k];
    const Residual::Links links = residual_.links(v);
    examiner_.effort += static_cast<double>(links.size() + k) / 2;
    strengths.assign(k, 0);
    for (std::size_t at = 0; at < links.size() && links.to[at] < v; ++at) {
      if (const Variable other = place_of_[links.to[at]]; other != kNoVariable)
        strengths[other] = links.weights[at] * static_cast<double>(sign * members[other].coefficient);
    }
    for (Variable other = 0; other < k; ++other) {
      coupling.exact_pairs += is_same_weight(strengths[other], weight) ? 1 : 0;
      if (reaches(strengths[other], weight)) continue;
      const bool is_lacking = strengths[other] < kLeastShareOfCliqueCoupler * weight;
      auto& lists = is_lacking ? coupling.lacking : coupling.weak;
      lists[k].push_back(other);
      lists[other].push_back(k);
      coupling.lacking_pairs += is_lacking ? 1 : 0;
    }
  }
  for (const Summand member : members) place_of_[member.variable] = kNoVariable;
  return coupling;
}

// Drops the member with the most faulty couplers, again and again. An objective may well weaken one coupler
// of each member, so that one is no fault.
Sum CliqueOfCoupler::without_strangers(const Sum& members, double weight) {
  const Coupling coupling = coupling_of(members, weight);
  std::vector<std::int64_t> lacking(members.size());
  std::vector<std::int64_t> weak(members.size());
  for (Variable k = 0; k < members.size(); ++k) {
    lacking[k] = std::ssize(coupling.lacking[k]);
    weak[k] = std::ssize(coupling.weak[k]);
  }
  const auto faults_of = [&](Variable k) {
    return static_cast<double>(lacking[k] + std::max<std::int64_t>(weak[k] - 1, 0));
  };
  std::vector<Variable> places(members.size());
  std::iota(places.begin(), places.end(), 0);
  for (;;) {
    const auto worst = std::ranges::max_element(places, {}, faults_of);
    if (faults_of(*worst) <= kMostFaultsOfCliqueMember * static_cast<double>(places.size() - 1)) break;
    for (const Variable other : coupling.lacking[*worst]) --lacking[other];
    for (const Variable other : coupling.weak[*worst]) --weak[other];
    places.erase(worst);
  }
  Sum kept;
  for (const Variable k : places) kept.push_back(members[k]);
  return kept;
}

// An objective may lie on most couplers of one row, but compilers use one penalty for many rows.
double CliqueOfCoupler::penalty_of(const Sum& members, double weight) {
  std::vector<double> strengths = examiner_.sample_strengths(members);
  std::erase_if(strengths, [&](double strength) { return !is_same_weight(strength, weight); });
  if (strengths.empty()) return 0;
  const auto uses_of = [&](double strength) { return examiner_.squares_with_penalty(strength / 2); };
  const double most_used = *std::ranges::max_element(strengths, {}, uses_of);
  return (uses_of(most_used) > 0 ? most_used : examiner_.typical(strengths)) / 2;
}

std::optional<Square> CliqueOfCoupler::clique_of(Variable a, Variable b, double coupler) {
  const double weight = std::abs(coupler);
  const Sum common = common_neighbours(a, b, coupler);
  const std::size_t smallest = std::max<std::size_t>(smallest_square_at(residual_, a), 3);
  if (common.size() < smallest) return std::nullopt;
  const std::vector<double> sample = examiner_.sample_strengths(common);
  const auto share_of = [&](const auto& holds) {
    return static_cast<double>(std::ranges::count_if(sample, holds)) / static_cast<double>(sample.size());
  };
  if (share_of([&](double strength) { return is_same_weight(strength, weight); }) < kLeastExactInSample ||
      share_of([&](double strength) { return strength < kLeastShareOfCliqueCoupler * weight; }) >
          kMostLackingInCliqueSample)
    return std::nullopt;

  Square clique{without_strangers(common, weight), 0, Square::Evidence::clique_cover};
  const std::size_t size = clique.terms.size();
  if (size < smallest ||
      static_cast<double>(size) < kLeastShareOfCommonNeighbours * static_cast<double>(common.size()) ||
      members_in_conflict_graph(clique, residual_.original()) == size)
    return std::nullopt;
  clique.penalty = penalty_of(clique.terms, weight);
  return clique.penalty > 0 ? std::optional(std::move(clique)) : std::nullopt;
}

double CliqueOfCoupler::worth_of(const Square& clique) {
  const Coupling coupling = coupling_of(clique.terms, 2 * clique.penalty);
  const double pairs = static_cast<double>(clique.terms.size() * (clique.terms.size() - 1)) / 2;
  const auto exact = static_cast<double>(coupling.exact_pairs);
  const bool fits = static_cast<double>(coupling.lacking_pairs) <= kMostLackingInClique * pairs &&
                    exact >= kLeastExactInClique * pairs;
  return fits ? exact * clique.penalty : 0;
}

}  // namespace kiln
