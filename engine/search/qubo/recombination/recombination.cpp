#include "engine/search/qubo/recombination/recombination.hpp"

#include <algorithm>

#include "engine/exact/presolve.hpp"
#include "engine/qubo/components.hpp"
#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/annealing/temperatures.hpp"

namespace kiln {
namespace {

// If the blocks are more than this share of the variables, the contracted problem is hardly easier than the
// whole.
constexpr double kMostBlocksPerVariable = 0.6;

// Contracted problems are many, so each gets only a short anneal.
constexpr int kBriefSweeps = 40;
// On smaller problems annealing leaves nothing for a further recombination to find.
constexpr Variable kSmallestRecombined = 64;

constexpr Work kPassVariableWork = 40;
constexpr Work kPassNeighbourWork = 10;
constexpr Work kBriefSetUpWork = 100'000;
// In passes: finding blocks, contracting them, presolving, compiling for the lanes, and the allowance of a
// further recombination.
constexpr double kBlockPasses = 0.4;
constexpr double kContractionPasses = 0.6;
constexpr double kPresolvePasses = 6;
constexpr double kCompilationPasses = 3;
constexpr double kNestedPasses = 20;

std::vector<Bits> anneal_briefly(const Qubo& qubo, Random& random, Work& work, const Stop& stop) {
  const LaneModel model(qubo, {}, stop);
  const AnnealingTemperatures temperatures(qubo, stop);
  Lanes lanes(model, random.next());
  lanes.randomise();
  for (int sweep = 0; sweep < kBriefSweeps; ++sweep) {
    stop.check();
    lanes.sweep(temperatures.at(static_cast<double>(sweep) / kBriefSweeps), 1);
  }
  lanes.quench();
  work += kBriefSweeps * (model.sweep_work + kTemperatureWork) + kCompilationPasses * pass_work(qubo) +
          kBriefSetUpWork;
  return lanes.ranked(qubo.size() < kSmallestRecombined ? 1 : 2 * kParentsPerContraction);
}

Bits solve_briefly(const Qubo& qubo, Random& random, Work& work, const Stop& stop) {
  const Presolved presolved(qubo, stop, Thoroughness::brief);
  const Qubo& reduced = presolved.reduced();
  work += kPresolvePasses * pass_work(qubo);
  if (reduced.size() == 0) return presolved.extend({});

  std::vector<Bits> replicas = anneal_briefly(reduced, random, work, stop);
  // The first parent is still a candidate: it is all zeros here.
  if (replicas.size() > 1) replicas.insert(replicas.begin() + 1, presolved.restrict(Bits(qubo.size())));
  return presolved.extend(
      recombine(reduced, replicas, kNestedPasses * pass_work(reduced), random, work, stop));
}

// Replaces `child` by its recombination with the others, unless they differ so much that hardly any
// variables move together. Then it returns false.
bool try_recombining(const Qubo& qubo, Bits& child, std::span<const Bits> others, Random& random, Work& work,
                     const Stop& stop) {
  const Blocks blocks = blocks_that_move_together(qubo, child, others, stop);
  work += kBlockPasses * pass_work(qubo);
  if (blocks.count() > kMostBlocksPerVariable * qubo.size()) return false;
  const Qubo contracted = contract(qubo, child, blocks, stop);
  stop.check();
  work += kContractionPasses * pass_work(qubo);
  const Bits flips = solve_briefly(contracted, random, work, stop);
  if (contracted.energy(flips) > 0) return true;
  for (Variable v = 0; v < qubo.size(); ++v) child[v] ^= flips[blocks.block_of[v]];
  return true;
}

}  // namespace

Work pass_work(const Qubo& qubo) {
  return qubo.size() * (kPassVariableWork + kPassNeighbourWork * qubo.mean_degree());
}

Blocks blocks_that_move_together(const Qubo& qubo, const Bits& base, std::span<const Bits> others,
                                 const Stop& stop) {
  std::vector<std::uint32_t> differences(qubo.size());
  for (const Bits& other : others) {
    for (Variable v = 0; v < qubo.size(); ++v) differences[v] = differences[v] << 1 | (other[v] ^ base[v]);
  }
  return connected_blocks(
      qubo, [&](Variable a, Variable b, double) { return differences[a] == differences[b]; }, stop);
}

Bits recombine(const Qubo& qubo, std::span<const Bits> parents, Work allowance, Random& random, Work& work,
               const Stop& stop) {
  const Work limit = work + allowance;
  Bits child = parents.front();
  std::span<const Bits> others = parents.subspan(1);
  try {
    for (std::size_t group = kParentsPerContraction; group > 0 && !others.empty();) {
      group = std::min(group, others.size());
      if (!try_recombining(qubo, child, others.first(group), random, work, stop)) {
        group /= 2;
        continue;
      }
      others = others.subspan(group);
      if (work > limit) break;
    }
  } catch (const Interrupted&) {
    // What has been merged so far still counts.
  }
  return child;
}

}  // namespace kiln
