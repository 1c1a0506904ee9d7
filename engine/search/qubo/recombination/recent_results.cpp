#include "engine/search/qubo/recombination/recent_results.hpp"

#include <algorithm>

namespace kiln {

void RecentResults::add(Bits bits) {
  latest_first_.insert(latest_first_.begin(), std::move(bits));
  latest_first_.resize(std::min(latest_first_.size(), capacity_));
}

std::optional<Solution> RecentResults::improve(const Solution& own, const Solution& best, Random& random,
                                               Work& work, const Stop& stop) const {
  const auto& [leader, second] = own.energy <= best.energy ? std::tie(own, best) : std::tie(best, own);
  std::vector<Bits> parents{leader.bits};
  const auto add_parent = [&](const Bits& bits) {
    if (std::find(parents.begin(), parents.end(), bits) == parents.end()) parents.push_back(bits);
  };
  add_parent(second.bits);
  std::for_each(latest_first_.begin(), latest_first_.end(), add_parent);
  const Qubo& qubo = views_.presolved();
  Solution child = qubo.evaluated(
      recombine(qubo, parents, {temperatures_for(views_), 0, capacity_ + 1}, random, work, stop));
  return child.energy < leader.energy ? std::optional(std::move(child)) : std::nullopt;
}

}  // namespace kiln
