#include "engine/search/methods.hpp"

#include "engine/search/model/constraint_search.hpp"
#include "engine/search/model/dynamic_programming.hpp"
#include "engine/search/model/row_weighting.hpp"
#include "engine/search/qubo/annealing/annealing.hpp"
#include "engine/search/qubo/annealing/chain_annealing.hpp"
#include "engine/search/qubo/bifurcation/bifurcation.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"
#include "engine/search/special/assignment/robust_tabu.hpp"
#include "engine/search/special/bisection/multilevel_annealing.hpp"
#include "engine/search/special/feasible_walk.hpp"
#include "engine/search/special/independent_set/edge_weighting.hpp"
#include "engine/search/special/independent_set/eviction_tabu.hpp"
#include "engine/search/special/independent_set/vertex_penalties.hpp"

namespace kiln {
namespace {

constexpr SearchMethod kMethods[] = {
    {"dynamic programming", "tables", View::original, Finds::kept, tabulation_role, dynamic_programming},
    {"constraint search", "repairs", View::original, Finds::recombined, constraint_search_role,
     constraint_search},
    {"row weighting", "weighting", View::original, Finds::kept, row_weighting_role, row_weighting},
    {"multilevel annealing", "cardinality", View::original, Finds::kept, cardinality_role,
     multilevel_annealing},
    {"feasible moves", "walks", View::original, Finds::recombined, feasible_role, feasible_annealing},
    {"assignment tabu", "assignments", View::original, Finds::kept, robust_tabu_role, robust_tabu},
    {"eviction tabu", "conflicts", View::original, Finds::kept, eviction_role, eviction_tabu},
    {"edge weighting", "conflicts", View::original, Finds::kept, edge_weighting_role, edge_weighting},
    {"vertex penalties", "conflicts", View::original, Finds::kept, vertex_penalty_role, vertex_penalties},
    {"rounded tabu", kTabu, View::presolved, Finds::kept, rounded_tabu_role, rounded_tabu},
    {"tabu", kTabu, View::presolved, Finds::kept, tabu_role, iterated_tabu},
    {"bifurcation", "bifurcation", View::presolved, Finds::kept, bifurcation_role, simulated_bifurcation},
    {"annealing", kAnnealing, View::presolved, Finds::recombined, annealing_role, lane_annealing},
    {"cluster annealing", "clusters", View::presolved, Finds::recombined, cluster_role, cluster_annealing},
    {"chain annealing", "clusters", View::presolved, Finds::recombined, chain_role, chain_annealing},
};

}  // namespace

std::span<const SearchMethod> search_methods() { return kMethods; }

std::vector<std::string_view> search_parts() {
  std::vector<std::string_view> parts{kPresolve, kResampling, kRecombination, kStructure, kDecomposition};
  for (const SearchMethod& method : kMethods) {
    if (std::find(parts.begin(), parts.end(), method.part) == parts.end()) parts.push_back(method.part);
  }
  return parts;
}

}  // namespace kiln
