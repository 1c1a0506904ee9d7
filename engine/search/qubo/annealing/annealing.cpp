#include "engine/search/qubo/annealing/annealing.hpp"

#include "engine/search/qubo/annealing/metropolis_annealing.hpp"
#include "engine/search/qubo/annealing/population_annealing.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"

namespace kiln {
namespace {

// From this mean degree on, a sweep of all lanes of a dense problem takes as long as a whole tabu run.
constexpr double kMostAnnealedDegree = 400;

}  // namespace

Role annealing_role(const SearchSpace& space) {
  const Role tabu = space.settings().uses(kTabu) ? tabu_role(space) : Role::absent;
  if (tabu != Role::absent && space.is_dense())
    return space.presolved().mean_degree() >= kMostAnnealedDegree ? Role::absent : Role::starts_after_opening;
  if (tabu == Role::starts_in_opening) return Role::starts_after_opening;
  if (space.suits_local_temperatures()) return Role::races;
  return space.is_mostly_plain() ? Role::keeps_full_share : Role::starts_in_opening;
}

SearchFactory annealing(const SearchSpace& space) {
  return space.suits_local_temperatures() ? population_annealing(space) : metropolis_annealing(space);
}

Role metropolis_role(const SearchSpace& space) {
  return space.suits_local_temperatures() && annealing_role(space) != Role::absent ? Role::starts_late
                                                                                   : Role::absent;
}

SearchFactory metropolis_annealing(const SearchSpace& space) { return metropolis_annealing_with(space, {}); }

Role cluster_role(const SearchSpace& space) {
  if (!space.settings().uses(kAnnealing) || space.is_dense()) return Role::absent;
  return space.suits_local_temperatures() ? Role::starts_late : Role::starts_after_opening;
}

SearchFactory cluster_annealing(const SearchSpace& space) {
  const Clusters clusters = tied_clusters(space.presolved(), space.stop());
  return clusters.empty() ? SearchFactory() : metropolis_annealing_with(space, clusters);
}

}  // namespace kiln
