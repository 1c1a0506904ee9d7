#include "engine/search/methods.hpp"

#include "engine/exact/maxcut/relaxations.hpp"
#include "engine/exact/tree_search.hpp"
#include "engine/search/model/constraint_search.hpp"
#include "engine/search/model/dynamic_programming.hpp"
#include "engine/search/model/fix_propagate_repair.hpp"
#include "engine/search/model/polynomial_tabu.hpp"
#include "engine/search/model/row_weighting.hpp"
#include "engine/search/model/tree_search_method.hpp"
#include "engine/search/qubo/annealing/annealing.hpp"
#include "engine/search/qubo/annealing/chain_annealing.hpp"
#include "engine/search/qubo/bifurcation/bifurcation.hpp"
#include "engine/search/qubo/recombination/renormalization.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"
#include "engine/search/special/assignment/robust_tabu.hpp"
#include "engine/search/special/bisection/multilevel_annealing.hpp"
#include "engine/search/special/choices/compound_annealing.hpp"
#include "engine/search/special/feasible_annealing.hpp"
#include "engine/search/special/independent_set/edge_weighting.hpp"
#include "engine/search/special/independent_set/eviction_tabu.hpp"
#include "engine/search/special/independent_set/vertex_penalties.hpp"
#include "engine/search/special/least_squares/lattice_tabu.hpp"
#include "engine/search/special/subset_sum/meet_in_the_middle.hpp"

namespace kiln {
namespace {

constexpr SearchMethod kMethods[] = {
    {kTreeSearch, kTreeSearch, View::model, Finds::kept, tree_search_role, tree_search},
    {"dynamic programming", "tables", View::model, Finds::kept, tabulation_role, dynamic_programming},
    {"lattice tabu", "least squares", View::model, Finds::kept, lattice_tabu_role, lattice_tabu},
    {"compound moves", "choices", View::model, Finds::kept, compound_role, compound_annealing},
    {"constraint search", "repairs", View::model, Finds::recombined, constraint_search_role,
     constraint_search},
    {"row weighting", "weighting", View::model, Finds::kept, row_weighting_role, row_weighting},
    {"fix-propagate-repair", "diving", View::model, Finds::kept, fix_propagate_repair_role,
     fix_propagate_repair},
    {"polynomial tabu", "polynomials", View::model, Finds::kept, polynomial_tabu_role, polynomial_tabu},
    {"meet in the middle", "subset sum", View::model, Finds::kept, subset_sum_role, meet_in_the_middle},
    {"multilevel annealing", "cardinality", View::model, Finds::kept, cardinality_role, multilevel_annealing},
    {"feasible moves", "walks", View::model, Finds::recombined, feasible_role, feasible_annealing},
    {"assignment tabu", "assignments", View::model, Finds::kept, robust_tabu_role, robust_tabu},
    {"eviction tabu", "conflicts", View::model, Finds::kept, eviction_role, eviction_tabu},
    {"edge weighting", "conflicts", View::model, Finds::kept, edge_weighting_role, edge_weighting},
    {"vertex penalties", "conflicts", View::model, Finds::kept, vertex_penalty_role, vertex_penalties},
    {"rounded tabu", kTabu, View::qubo, Finds::kept, rounded_tabu_role, rounded_tabu},
    {"tabu", kTabu, View::qubo, Finds::kept, tabu_role, iterated_tabu},
    {kBifurcation, kBifurcation, View::qubo, Finds::kept, bifurcation_role, simulated_bifurcation},
    {kAnnealing, kAnnealing, View::qubo, Finds::recombined, annealing_role, annealing},
    {kRenormalization, kAnnealing, View::qubo, Finds::recombined, renormalization_role,
     genetic_renormalization},
    {"metropolis annealing", kAnnealing, View::qubo, Finds::recombined, metropolis_role,
     metropolis_annealing},
    {"cluster annealing", "clusters", View::qubo, Finds::recombined, cluster_role, cluster_annealing},
    {"chain annealing", "clusters", View::qubo, Finds::recombined, chain_role, chain_annealing},
};

}  // namespace

std::span<const SearchMethod> search_methods() { return kMethods; }

std::vector<std::string_view> search_parts() {
  std::vector<std::string_view> parts{kPresolve, kResampling, kRecombination, kStructure, kDecomposition};
  for (const SearchMethod& method : kMethods) {
    for (const std::string_view name : {method.name, method.alias}) {
      if (std::find(parts.begin(), parts.end(), name) == parts.end()) parts.push_back(name);
    }
  }
  parts.insert(parts.end(),
               {kNeighbourhoodSearch, kNeighbourhoodSearchAlias, kBranchAndCut, kBranchAndCutAlias});
  parts.insert(parts.end(), maxcut::kRelaxationNames.begin(), maxcut::kRelaxationNames.end());
  return parts;
}

}  // namespace kiln
