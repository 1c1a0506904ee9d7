#include "tools/frobenius/semigroup/presentation.hpp"

#include <algorithm>
#include <atomic>

namespace kiln {
namespace {

constexpr std::size_t kLeastSharedCandidates = 128;

// The generators that occur in the value's factorizations form a graph, in which two are joined if they occur
// together. Its components are the classes.
BigVector least_generator_of_each_class(const BigInt& value, const BigVector& minimal, const AperySet& set) {
  BigVector unreached;
  std::ranges::copy_if(minimal, std::back_inserter(unreached),
                       [&](const BigInt& generator) { return set.generates(value - generator); });
  BigVector least;
  while (!unreached.empty()) {
    least.push_back(unreached.front());
    unreached.erase(unreached.begin());
    for (BigVector reached{least.back()}; !reached.empty() && !unreached.empty();) {
      const BigInt rest = value - reached.back();
      reached.pop_back();
      std::erase_if(unreached, [&](const BigInt& generator) {
        const bool is_joined = set.generates(rest - generator);
        if (is_joined) reached.push_back(generator);
        return is_joined;
      });
    }
  }
  return least;
}

}  // namespace

std::vector<BettiElement> betti_elements(const Generators& generators, const AperySet& set,
                                         const WorkLimits& limits) {
  const BigVector minimal = set.minimal_generators(generators);
  BigVector candidates = set.betti_candidates();
  std::sort(candidates.begin(), candidates.end());
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  std::vector<BettiElement> elements(candidates.size());
  std::atomic<std::size_t> done = 0;
  limits.for_each(candidates.size(), kLeastSharedCandidates, [&](std::size_t k) {
    limits.check(
        [&] { return fmt::format("{} of {} candidates for Betti elements", done.load(), elements.size()); });
    elements[k] = {candidates[k], least_generator_of_each_class(candidates[k], minimal, set)};
    ++done;
  });
  std::erase_if(elements, [](const BettiElement& element) { return element.least_generators.size() < 2; });
  return elements;
}

std::vector<Relation> minimal_presentation(const Generators& generators, const AperySet& set,
                                           const WorkLimits& limits) {
  const std::vector<BettiElement> elements = betti_elements(generators, set, limits);
  std::size_t count = 0;
  for (const BettiElement& element : elements) count += element.least_generators.size() - 1;
  limits.require(static_cast<double>(2 * count * generators.size() * sizeof(BigInt)),
                 [&] { return fmt::format("{} relations", count); });
  std::vector<Relation> relations;
  for (const BettiElement& element : elements) {
    limits.check([&] { return fmt::format("{} of {} relations", relations.size(), count); });
    const auto factorization_with = [&](const BigInt& generator) {
      Coefficients coefficients = *set.representation(element.value - generator);
      ++coefficients[generators.index_of(generator)];
      return coefficients;
    };
    const Coefficients first = factorization_with(element.least_generators.front());
    for (const BigInt& generator : std::span(element.least_generators).subspan(1))
      relations.emplace_back(first, factorization_with(generator));
  }
  return relations;
}

}  // namespace kiln
