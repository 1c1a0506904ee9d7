#include "engine/search/qubo/annealing/annealing.hpp"

#include "engine/search/qubo/annealing/population_annealing.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"

namespace kiln {
namespace {

// From this mean degree on, a sweep of all lanes of a dense problem takes as long as a whole tabu run.
constexpr double kMostAnnealedDegree = 400;

}  // namespace

Role annealing_role(const Views& views) {
  const Role tabu = views.settings().uses(kTabu) ? tabu_role(views) : Role::absent;
  if (tabu != Role::absent && views.is_dense())
    return views.presolved().mean_degree() >= kMostAnnealedDegree ? Role::absent : Role::starts_after_opening;
  if (tabu == Role::starts_in_opening) return Role::starts_after_opening;
  if (views.suits_local_temperatures()) return Role::races;
  return views.is_mostly_plain() ? Role::keeps_full_share : Role::starts_in_opening;
}

SearchFactory annealing(const Views& views) {
  return views.suits_local_temperatures() ? population_annealing(views) : metropolis_annealing(views);
}

Role metropolis_role(const Views& views) {
  return views.suits_local_temperatures() && annealing_role(views) != Role::absent ? Role::starts_late
                                                                                   : Role::absent;
}

}  // namespace kiln
