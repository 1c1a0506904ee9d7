#include "engine/transform/clamp/neighbourhoods.hpp"

#include <bit>

#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// An integer keeps this many steps, which is three bits.
constexpr std::int64_t kFreeSteps = 7;
// The rows of a variable that the walk follows.
constexpr std::size_t kLinksFollowed = 3;
// The variables that it takes at random from each.
constexpr int kPartnersDrawn = 2;
constexpr std::size_t kMostTermsScanned = 1000;

Domain window_around(const Domain& domain, std::int64_t value, Random& random) {
  const std::int64_t width = std::min(domain.steps(), kFreeSteps) * domain.step;
  const std::int64_t below = random.below(kFreeSteps + 1) * domain.step;
  const std::int64_t lower = std::clamp(value - below, domain.lower, domain.upper - width);
  return {lower, lower + width, domain.step};
}

}  // namespace

Variable Neighbourhoods::first_variable(const Solution& centre, Random& random) const {
  const std::uint32_t rows = centre.is_feasible() ? 0 : model_.row_count();
  const std::uint32_t first = rows > 0 ? random.below(rows) : 0;
  for (std::uint32_t k = 0; k < rows; ++k) {
    const Row row = model_.row((first + k) % rows);
    if (row.is_hard && !row.terms.empty() && violation_of(model_, row, centre.values) != 0)
      return model_.factors(row.terms[random.below(row.terms.size())])[0];
  }
  return random.below(model_.size());
}

void Neighbourhoods::add_partners(Variable v, const Values& values, Random& random,
                                  std::vector<Variable>& queue) const {
  const auto any_of = [&](const auto& items) -> const auto& { return items[random.below(items.size())]; };
  const std::vector<std::uint32_t>& links = graph_.links_of(v);
  for (std::size_t k = 0; k < std::min(links.size(), kLinksFollowed); ++k) {
    const auto terms = graph_.terms_of(links.size() <= kLinksFollowed ? links[k] : any_of(links));
    // In a row that chooses one of many, nothing can change without the one that is chosen.
    const std::size_t first = random.below(terms.size());
    for (std::size_t at = 0; at < std::min(terms.size(), kMostTermsScanned); ++at) {
      const Variable other = model_.factors(terms[(first + at) % terms.size()])[0];
      if (other == v || values[other] == model_.domain(other).lower) continue;
      queue.push_back(other);
      break;
    }
    for (int drawn = 0; drawn < kPartnersDrawn; ++drawn)
      queue.push_back(any_of(model_.factors(any_of(terms))));
  }
  const auto coupled = model_.quadratic_part().neighbours(v);
  for (int drawn = 0; drawn < kPartnersDrawn && links.empty() && !coupled.empty(); ++drawn)
    queue.push_back(any_of(coupled));
}

std::vector<Domain> Neighbourhoods::around(const Solution& centre, std::size_t bits, Random& random) const {
  std::vector<Domain> domains;
  for (const std::int64_t value : centre.values) domains.push_back({value, value});
  if (domains.empty()) return domains;
  Bits is_visited(model_.size());
  std::vector<Variable> queue{first_variable(centre, random)};
  const std::vector<Variable> any_order = random.permutation(model_.size());
  auto fallback = any_order.begin();
  for (std::size_t next = 0, taken = 0;
       taken < bits && (next < queue.size() || fallback != any_order.end());) {
    const Variable v = next < queue.size() ? queue[next++] : *fallback++;
    if (std::exchange(is_visited[v], 1) != 0) continue;
    domains[v] = window_around(model_.domain(v), centre.values[v], random);
    taken += std::bit_width(static_cast<std::uint64_t>(domains[v].steps()));
    add_partners(v, centre.values, random, queue);
  }
  return domains;
}

}  // namespace kiln
