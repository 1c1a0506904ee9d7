#include "engine/search/qubo/qubo_runners_up.hpp"

#include <algorithm>
#include <unordered_set>

#include "engine/qubo/descent.hpp"

namespace kiln {
namespace {

// The flips that may give the pool a member, cheapest first.
std::vector<std::pair<double, Variable>> promising_flips(const FlipState& state, Energy energy,
                                                         const Pool& pool) {
  std::vector<std::pair<double, Variable>> flips;
  for (Variable v = 0; v < state.bits().size(); ++v) {
    if (pool.has_room_for({0, energy + state.cost(v)})) flips.emplace_back(state.cost(v), v);
  }
  std::sort(flips.begin(), flips.end());
  return flips;
}

}  // namespace

void offer_runners_up(const Qubo& qubo, Pool& pool, std::size_t wanted, const Stop& stop) {
  RunnersUpGrace grace(stop);
  const auto out_of_time = [&] { return grace.is_over(pool.size() >= wanted); };
  // Members are near each other, so one state walks from each to the next.
  FlipState state(qubo, pool.best().bits);
  std::unordered_set<std::uint64_t> visited;
  for (auto next = pool.members().begin(); next != pool.members().end() && visited.size() < wanted;) {
    if (!visited.insert(next->arrival).second) {
      ++next;
      continue;
    }
    const Pool::Member centre = *next;
    for (Variable v = 0; v < qubo.size(); ++v) {
      if (state.bits()[v] != centre.bits[v]) state.flip(v);
    }
    Pool::Member resume_after{{{}, centre.energy}, centre.arrival};
    Solution neighbour = centre;
    for (const auto& [cost, v] : promising_flips(state, centre.energy, pool)) {
      if (out_of_time()) return;
      neighbour.energy = centre.energy + (qubo.unit() != 0 ? cost : qubo.exact_flip_cost(centre.bits, v));
      if (!pool.has_room_for(neighbour.score())) break;
      neighbour.bits[v] ^= 1;
      if (!pool.contains(neighbour)) {
        pool.offer(neighbour);
        if (neighbour.energy < resume_after.energy) resume_after = {{{}, neighbour.energy}, 0};
      }
      neighbour.bits[v] ^= 1;
    }
    if (out_of_time()) return;
    next = pool.members().upper_bound(resume_after);
  }
}

}  // namespace kiln
