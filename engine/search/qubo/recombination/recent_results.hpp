#pragma once

#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// A worker's latest results. One that is behind is still right in some regions, and the best solution can
// take those over. The latest results serve better for that than the best ones would, since they are more
// varied.
class RecentResults {
 public:
  // The views must outlive this. The capacity is below kMostParentsAtOnce.
  RecentResults(const Views& views, std::size_t capacity) : views_(views), capacity_(capacity) {}

  void add(Bits bits);
  // Recombines them with two good solutions. Returns the child if it is better than both.
  std::optional<Solution> improve(const Solution& own, const Solution& best, Random& random, Work& work,
                                  const Stop& stop) const;

 private:
  const Views& views_;
  std::size_t capacity_;
  std::vector<Bits> latest_first_;
};

}  // namespace kiln
