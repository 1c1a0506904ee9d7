#include "engine/methods.hpp"

#include "engine/decompose/lns/large_neighbourhood_search.hpp"
#include "engine/decompose/lns/mixed_neighbourhood_search.hpp"
#include "engine/exact/maxcut/max_cut_prover.hpp"
#include "engine/exact/maxcut/relaxations.hpp"
#include "engine/exact/mip/branch_and_cut.hpp"
#include "engine/exact/mixed/mixed_branch_and_cut.hpp"
#include "engine/exact/presolve_methods.hpp"
#include "engine/exact/sat/clause_learning.hpp"
#include "engine/exact/tree_search.hpp"
#include "engine/search/mixed/jump_search.hpp"
#include "engine/search/model/constraint_search.hpp"
#include "engine/search/model/dynamic_programming.hpp"
#include "engine/search/model/feasibility_jump.hpp"
#include "engine/search/model/fix_propagate_repair.hpp"
#include "engine/search/model/greedy.hpp"
#include "engine/search/model/polynomial_tabu.hpp"
#include "engine/search/model/row_weighting.hpp"
#include "engine/search/model/tree_search_method.hpp"
#include "engine/search/qubo/annealing/chain_annealing.hpp"
#include "engine/search/qubo/annealing/population_annealing.hpp"
#include "engine/search/qubo/annealing/split_annealing.hpp"
#include "engine/search/qubo/bifurcation/bifurcation.hpp"
#include "engine/search/qubo/null_move.hpp"
#include "engine/search/qubo/recombination/renormalization.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"
#include "engine/search/runners_up.hpp"
#include "engine/search/special/assignment/robust_tabu.hpp"
#include "engine/search/special/bisection/multilevel_annealing.hpp"
#include "engine/search/special/choices/compound_annealing.hpp"
#include "engine/search/special/equations/douglas_rachford.hpp"
#include "engine/search/special/equations/lattice_enumeration.hpp"
#include "engine/search/special/feasible_annealing.hpp"
#include "engine/search/special/independent_set/edge_weighting.hpp"
#include "engine/search/special/independent_set/eviction_tabu.hpp"
#include "engine/search/special/independent_set/vertex_penalties.hpp"
#include "engine/search/special/least_squares/lattice_tabu.hpp"

namespace kiln {
namespace {

using enum View;
using enum Accepts;
using enum Pace;
using Aliases = MethodRow::Aliases;

constexpr std::string_view kLatticeEnumeration = "lattice enumeration";
constexpr std::string_view kNeighbourhoodSearch = "neighbourhood search";
constexpr bool kIsProver = true;
constexpr std::nullopt_t kRequired = std::nullopt;

// Those that need no outside solver and no sampler. They solve some subproblems of the others too.
std::vector<MethodRow> own_methods() {
  return {
      {kPresolve, kRequired, given, integers, once, unmasking_role, unmasking},
      {"enumeration", kRequired, whole_qubo, bits, once, enumeration_role, enumeration},
      {"descent", kRequired, whole_qubo, bits, once, descent_role, first_descent},
      {kAnnealing, Aliases{}, whole_qubo, bits, once, split_annealing_role, split_annealing},
      {"greedy", kRequired, given, integers, once, greedy_role, greedy},
      {kPresolve, kRequired, given, reals, once, presolve_role, presolve_views},
      {kPresolve, kRequired, given, integers, once, penalty_qubo_role, penalty_qubo},
      {"null move", Aliases{kStructure}, whole_qubo, bits, once, null_move_role, null_move},
      {"runners-up", kRequired, given, reals, once, runners_up_role, runners_up},
      {kTreeSearch, Aliases{}, exact_model, integers, turns, tree_search_role, tree_search},
      {"dynamic programming", Aliases{"tables"}, model, integers, turns, tabulation_role,
       dynamic_programming},
      {"lattice tabu", Aliases{"least squares"}, model, integers, turns, lattice_tabu_role, lattice_tabu},
      {"compound moves", Aliases{"choices"}, model, integers, turns, compound_role, compound_annealing},
      {"feasibility jump", Aliases{}, model, integers, turns, feasibility_jump_role, feasibility_jump},
      {"constraint search", Aliases{"repairs"}, model, integers, turns, constraint_search_role,
       constraint_search},
      {"row weighting", Aliases{"weighting"}, model, integers, turns, row_weighting_role, row_weighting},
      {"fix-propagate-repair", Aliases{"diving"}, model, integers, turns, fix_propagate_repair_role,
       fix_propagate_repair},
      {"polynomial tabu", Aliases{"polynomials"}, model, integers, turns, polynomial_tabu_role,
       polynomial_tabu},
      {"jump search", Aliases{}, mixed, reals, turns, jump_search_role, jump_search},
      {"multilevel annealing", Aliases{"cardinality"}, model, bits, turns, cardinality_role,
       multilevel_annealing},
      {"feasible moves", Aliases{"walks"}, model, integers, turns, feasible_role, feasible_annealing},
      {"assignment tabu", Aliases{"assignments"}, model, integers, turns, robust_tabu_role, robust_tabu},
      {"eviction tabu", Aliases{"conflicts"}, model, integers, turns, eviction_role, eviction_tabu},
      {"edge weighting", Aliases{"conflicts"}, model, integers, turns, edge_weighting_role, edge_weighting},
      {"vertex penalties", Aliases{"conflicts"}, model, integers, turns, vertex_penalty_role,
       vertex_penalties},
      {"rounded tabu", Aliases{kTabu}, qubo, bits, turns, rounded_tabu_role, rounded_tabu},
      {kTabu, Aliases{}, qubo, bits, turns, tabu_role, iterated_tabu},
      {kBifurcation, Aliases{}, qubo, bits, turns, bifurcation_role, simulated_bifurcation},
      {kAnnealing, Aliases{}, qubo, bits, turns, annealing_role, annealing},
      {kRenormalization, Aliases{kAnnealing}, qubo, bits, turns, renormalization_role,
       genetic_renormalization},
      {"metropolis annealing", Aliases{kAnnealing}, qubo, bits, turns, metropolis_role, metropolis_annealing},
      {"chain annealing", Aliases{"clusters", kAnnealing}, qubo, bits, turns, chain_role, chain_annealing},
  };
}

}  // namespace

std::vector<MethodRow> method_table(const Sampler& sampler, const DecompositionSettings& settings,
                                    const SubproblemWatcher& watcher) {
  const Decomposer decomposer{sampler, settings, watcher};
  const MethodRow decomposition{kDecomposition,
                                Aliases{},
                                given,
                                reals,
                                slices,
                                std::bind_front(&Decomposer::role, decomposer),
                                std::bind_front(&Decomposer::prepare, decomposer)};
  if (settings.partition_only) return {decomposition};
  const auto neighbourhoods = [](const Views& views) { return neighbourhood_search(views, own_methods()); };
  std::vector<MethodRow> rows = own_methods();
  rows.insert(
      rows.end(),
      {
          decomposition,
          {kLatticeEnumeration, Aliases{"subset sum", "meet in the middle"}, model, bits, slices,
           equations_of_model_role, lattice_enumeration_of_model},
          {kLatticeEnumeration, Aliases{"subset sum", "meet in the middle", kStructure}, whole_qubo, bits,
           slices, equations_of_qubo_role, lattice_enumeration_of_qubo},
          {"douglas-rachford", Aliases{}, qubo, bits, slices, douglas_rachford_role, douglas_rachford},
          {"recovery", kRequired, exact_model, integers, slices, recovery_bound_role, recovery_bound},
          {kClauseLearning, Aliases{"sat"}, model, integers, slices, clause_learning_role, clause_learning,
           kIsProver},
          {kBranchAndCut, Aliases{"mip"}, exact_model, integers, slices, branch_and_cut_role, branch_and_cut,
           kIsProver},
          {kNeighbourhoodSearch, Aliases{"lns", kDecomposition}, model, integers, slices,
           neighbourhood_search_role, neighbourhoods},
          {"sat subproblems", Aliases{"sat", "lns", kNeighbourhoodSearch, kDecomposition}, model, integers,
           slices, sat_neighbourhood_search_role, sat_neighbourhood_search},
          {kBranchAndCut, Aliases{"mip"}, mixed, reals, slices, mixed_branch_and_cut_role,
           mixed_branch_and_cut, kIsProver},
          {kNeighbourhoodSearch, Aliases{"lns", kDecomposition}, mixed, reals, slices,
           mixed_neighbourhood_search_role, mixed_neighbourhood_search},
          {"max-cut", kRequired, whole_qubo, bits, slices, max_cut_role, max_cut_prover, kIsProver},
      });
  return rows;
}

std::vector<std::string_view> search_parts() {
  std::vector<std::string_view> parts{kPresolve,  kResampling,    kRecombination,
                                      kStructure, kDecomposition, kSharing};
  const auto add = [&](std::string_view name) {
    if (std::ranges::count(parts, name) == 0) parts.push_back(name);
  };
  for (const MethodRow& row : method_table(TabuSampler())) {
    if (!row.aliases) continue;
    add(row.name);
    std::ranges::for_each(*row.aliases, add);
  }
  std::ranges::for_each(maxcut::kRelaxationNames, add);
  // This method is gone, but scripts may still name it.
  add("cluster annealing");
  return parts;
}

}  // namespace kiln
