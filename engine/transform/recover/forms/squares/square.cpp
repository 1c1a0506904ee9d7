#include "engine/transform/recover/forms/squares/square.hpp"

#include <algorithm>

namespace kiln {
namespace {

constexpr std::size_t kSampledPairs = 45;
// A look-up in another variable's couplers costs as much as reading this many of one's own.
constexpr double kLookUpEffort = 8;
// Strengths this close, relatively, are one value that was rounded differently.
constexpr double kSameStrength = 1e-10;
// A value that a fifth of the couplers have exactly is the penalty, with an objective on the others.
constexpr std::size_t kSamplesPerVote = 5;

// An objective may take a coupler down to this share of the penalty.
constexpr double kLeastCoupler = 0.6;

// Every edge of a max-cut problem is a square, and so is every clique. Only large ones mean anything.
constexpr std::size_t kSmallestSymmetricSquare = 12;
// Each row "exactly one" lowers a variable's linear weight by half a coupler. A variable whose reward is at
// most this share of a coupler is therefore in only one such row.
constexpr double kLargestRewardOfOneRow = 0.625;

double wanted_coupler(const Square& square, Summand a, Summand b) {
  return 2 * square.penalty * static_cast<double>(a.coefficient) * static_cast<double>(b.coefficient);
}

}  // namespace

void Fit::Tally::add(double coupler, double wanted, double noise) {
  ++pairs;
  exact += std::abs(coupler - wanted) <= noise ? 1 : 0;
  lacking += (wanted > 0 ? coupler : -coupler) < kLeastCoupler * std::abs(wanted) ? 1 : 0;
  needed += std::abs(wanted);
  left += std::abs(coupler - wanted);
}

std::vector<std::pair<std::size_t, std::size_t>> Examiner::sample_pairs(std::size_t count) {
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  if (count * (count - 1) / 2 <= kSampledPairs) {
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = 0; b < a; ++b) pairs.emplace_back(a, b);
    }
  } else {
    while (pairs.size() < kSampledPairs) {
      const std::size_t a = random.below(count);
      pairs.emplace_back(a, (a + 1 + random.below(count - 1)) % count);
    }
  }
  effort += kLookUpEffort * static_cast<double>(pairs.size());
  return pairs;
}

std::vector<double> Examiner::sample_strengths(const Sum& sum) {
  std::vector<double> strengths;
  for (const auto& [a, b] : sample_pairs(sum.size())) {
    const double product = static_cast<double>(sum[a].coefficient) * static_cast<double>(sum[b].coefficient);
    strengths.push_back(residual.coupler(sum[a].variable, sum[b].variable) / product);
  }
  std::sort(strengths.begin(), strengths.end());
  return strengths;
}

Fit::Tally Examiner::sample_fit(const Square& square) {
  Fit::Tally tally;
  for (const auto& [first, second] : sample_pairs(square.terms.size())) {
    const Summand a = square.terms[first];
    const Summand b = square.terms[second];
    tally.add(residual.coupler(a.variable, b.variable), wanted_coupler(square, a, b),
              std::min(residual.coupler_noise(a.variable), residual.coupler_noise(b.variable)));
  }
  return tally;
}

Fit Examiner::fit(const Square& square) {
  Fit fit;
  for (const Summand a : square.terms) {
    const Residual::Links links = residual.links(a.variable);
    const double noise = residual.coupler_noise(a.variable);
    Fit::Tally tally;
    auto at = links.to.begin();
    for (const Summand b : square.terms) {
      if (b.variable == a.variable) continue;
      if (at != links.to.end() && *at < b.variable) at = std::lower_bound(at, links.to.end(), b.variable);
      const bool coupled = at != links.to.end() && *at == b.variable;
      tally.add(coupled ? links.weights[at++ - links.to.begin()] : 0, wanted_coupler(square, a, b), noise);
    }
    fit.members.push_back(tally);
    fit.total = {fit.total.pairs + tally.pairs, fit.total.exact + tally.exact,
                 fit.total.lacking + tally.lacking, fit.total.needed + tally.needed,
                 fit.total.left + tally.left};
  }
  effort += static_cast<double>(fit.total.pairs);
  return fit;
}

double Examiner::mode(const std::vector<double>& sorted, std::size_t& votes) const {
  double commonest = 0;
  votes = 0;
  for (auto first = std::upper_bound(sorted.begin(), sorted.end(), 0.0); first != sorted.end();) {
    const auto last = std::upper_bound(first, sorted.end(), *first * (1 + kSameStrength));
    if (static_cast<std::size_t>(last - first) > votes) {
      votes = last - first;
      commonest = first[(last - first) / 2];
    }
    first = last;
  }
  return commonest;
}

double Examiner::typical(const std::vector<double>& sorted) const {
  std::size_t votes = 0;
  const double commonest = mode(sorted, votes);
  const double value =
      votes > 1 && kSamplesPerVote * votes >= sorted.size() ? commonest : sorted[sorted.size() / 2];
  return residual.unit() != 0 ? std::round(value / residual.unit()) * residual.unit() : value;
}

std::size_t smallest_square_at(const Residual& residual, Variable v) {
  return residual.is_in_max_cut(v)
             ? std::min<std::size_t>(kSmallestSymmetricSquare, std::max<Variable>(residual.size(), 4))
             : 2;
}

std::size_t members_in_conflict_graph(const Square& square, const Qubo& qubo) {
  return std::count_if(square.terms.begin(), square.terms.end(), [&](Summand summand) {
    const auto weights = qubo.weights(summand.variable);
    const double reward = -qubo.linear(summand.variable);
    return weights.size() >= square.terms.size() && reward > 0 &&
           reward <= kLargestRewardOfOneRow * weights.front() &&
           std::adjacent_find(weights.begin(), weights.end(), std::not_equal_to<>()) == weights.end();
  });
}

void insert_sorted(Sum& sum, Summand summand) {
  const auto comes_later = [&](const Summand& other) { return other.variable > summand.variable; };
  sum.insert(std::find_if(sum.begin(), sum.end(), comes_later), summand);
}

}  // namespace kiln
