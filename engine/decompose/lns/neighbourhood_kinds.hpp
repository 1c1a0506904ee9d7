#pragma once

#include "engine/model/constraint_graph.hpp"
#include "engine/runtime/random.hpp"

// Which variables of a solution a subproblem sets free.
namespace kiln {

enum class NeighbourhoodKind {
  // First those that differ from the optimum of the linear relaxation, as in RINS (Danna, Rothberg and Le
  // Pape, 2005), and then those of the least reduced costs.
  relaxation,
  random_variables,
  random_rows,          // All the variables of some rows.
  connected_variables,  // Those nearest to one variable in the constraint graph.
  // The support is the variables that are above their lower bounds: the items chosen, the arcs used. These
  // two free a part of it, and everything else that propagation leaves possible. That is Shaw's (1998) ruin
  // and recreate, which suits models in which few variables are set.
  random_support,
  connected_support,
  // The whole support, and the variables nearest to it (Sniedovich and Voss, 2006). That lets all the paths
  // of a large network move a little at once.
  corridor,
  crossover,  // First those on which good solutions differ (Rothberg, 2007).
};
inline constexpr std::size_t kNeighbourhoodKinds = 8;

// The optimum of the linear relaxation. The first entries are for the model's variables.
struct RelaxedOptimum {
  std::vector<double> values;
  std::vector<double> reduced_costs;
};

struct NeighbourhoodRequest {
  NeighbourhoodKind kind;
  double share;  // Of the variables, or of the support, to be set free.
  const Solution& centre;
  const std::vector<Solution>& elite;
  const RelaxedOptimum& relaxed;  // Only read for that kind.
};

// How many variables that kind's share is a share of.
std::size_t candidate_count(const IntegerModel& model, NeighbourhoodKind kind, const Values& centre);

// The share of the variables whose values differ from the relaxation's.
double share_unlike_relaxation(const IntegerModel& model, const Values& values,
                               const RelaxedOptimum& relaxed);

// The model's domains, with all but the chosen variables fixed at the centre's values. Where the centre
// violates hard rows, the choice begins at one of those.
std::vector<Domain> neighbourhood_of(const IntegerModel& model, const ConstraintGraph& graph,
                                     const NeighbourhoodRequest& request, Random& random);

}  // namespace kiln
