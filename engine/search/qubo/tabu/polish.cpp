#include "engine/search/qubo/tabu/polish.hpp"

#include <numeric>

#include "engine/qubo/descent.hpp"
#include "engine/qubo/restrict.hpp"
#include "engine/search/qubo/tabu/tabu_walk.hpp"

namespace kiln {
namespace {

constexpr std::size_t kPolishedVariables = 384;
// A walk soon strays from the valley, so it ends after this many moves without a gain.
constexpr std::size_t kPolishingPatience = 150;
constexpr int kMostPolishingWalks = 40;
// Each walk draws its tenure, up to this.
constexpr std::size_t kLongestPolishingTenure = 12;
// The work of finding the costs of all flips and of the last descent, for each neighbour of each variable.
constexpr Work kCostNeighbourWork = 4;
// The work of clamping the others, for each neighbour of a polished variable.
constexpr Work kClampNeighbourWork = 15;

// Sorted by index.
std::vector<Variable> cheapest_to_flip(const Qubo& qubo, const Bits& bits) {
  const FlipState state(qubo, bits);
  std::vector<Variable> variables(qubo.size());
  std::iota(variables.begin(), variables.end(), 0);
  std::ranges::stable_sort(variables, {}, [&](Variable v) { return state.cost(v); });
  variables.resize(std::min(variables.size(), kPolishedVariables));
  std::ranges::sort(variables);
  return variables;
}

}  // namespace

Bits polish(const Qubo& qubo, Bits bits, Work allowance, Random& random, Work& work, const Stop& stop) {
  const std::vector<Variable> variables = cheapest_to_flip(qubo, bits);
  const Qubo part = clamp(qubo, bits, variables);
  work += qubo.mean_degree() * (kCostNeighbourWork * qubo.size() + kClampNeighbourWork * part.size());

  Bits start(part.size());
  std::ranges::transform(variables, start.begin(), [&](Variable v) { return bits[v]; });
  Solution best = part.evaluated(std::move(start));
  TabuWalk walk(part, move_tables(part)(), random.next());
  const Work limit = work + allowance;
  for (int walks = 0; walks < kMostPolishingWalks && work <= limit && !stop.requested(); ++walks) {
    work += walk.restart(best.bits, 1 + random.below(kLongestPolishingTenure), kPolishingPatience);
    work += walk.walk(SIZE_MAX);
    if (Solution found = walk.best(); found.energy < best.energy) best = std::move(found);
  }
  for (Variable k = 0; k < part.size(); ++k) bits[variables[k]] = best.bits[k];
  return descend(qubo, std::move(bits), stop);
}

}  // namespace kiln
