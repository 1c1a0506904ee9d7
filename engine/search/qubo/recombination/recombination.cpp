#include "engine/search/qubo/recombination/recombination.hpp"

#include <cassert>

#include <algorithm>

#include "engine/qubo/components.hpp"
#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/annealing/temperatures.hpp"
#include "engine/search/qubo/annealing/typical_rises.hpp"
#include "engine/transform/presolve/qubo/presolved_qubo.hpp"

namespace kiln {
namespace {

// If the blocks are more than this share of the variables, the contracted problem is hardly easier than the
// whole.
constexpr double kMostBlocksPerVariable = 0.6;

// Contracted problems are many, so each gets only a short anneal.
constexpr int kBriefSweeps = 40;
// The heat of that anneal with local temperatures.
constexpr TemperatureRange kBriefLocalHeat{0.46, 0.1};
constexpr int kBriefLocalTemperatures = 20;
constexpr std::size_t kSweepsPerLocalTemperature = 3;
// The replicas of that anneal that are recombined in turn.
constexpr std::size_t kNestedParents = 15;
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
constexpr double kLocalCompilationPasses = 2;
constexpr double kNestedPasses = 20;

// Cools random replicas through the temperatures, and returns the best.
template <class Temperature>
std::vector<Bits> anneal_briefly(const LaneModel& model, int temperatures, std::size_t sweeps_at_each,
                                 Temperature temperature_at, std::size_t most, Random& random, Work& work,
                                 const Stop& stop) {
  Lanes lanes(model, random.next());
  lanes.randomise();
  for (int step = 0; step < temperatures; ++step) {
    stop.check();
    lanes.sweep(temperature_at(static_cast<double>(step) / temperatures), sweeps_at_each);
  }
  lanes.quench();
  work +=
      temperatures * (static_cast<double>(sweeps_at_each) * lanes.sweep_work() + lanes.temperature_work());
  return lanes.ranked(model.order.size() < kSmallestRecombined ? 1 : most);
}

std::vector<Bits> replicas_at_shared_temperature(const Qubo& qubo, Random& random, Work& work,
                                                 const Stop& stop) {
  const AnnealingTemperatures temperatures(qubo, stop);
  work += kCompilationPasses * pass_work(qubo) + kBriefSetUpWork;
  return anneal_briefly(
      LaneModel(qubo, stop), kBriefSweeps, 1, [&](double progress) { return temperatures.at(progress); },
      2 * kParentsPerContraction, random, work, stop);
}

std::vector<Bits> replicas_at_local_temperatures(const Qubo& qubo, const Bits& minimum, Random& random,
                                                 Work& work, const Stop& stop) {
  // Where no recombination follows, the best replica is the answer, and must be the best by the true weights.
  const auto rounding =
      qubo.size() < kSmallestRecombined ? LaneModel::Rounding::fine : LaneModel::Rounding::coarse;
  work += kLocalCompilationPasses * pass_work(qubo);
  return anneal_briefly(
      LaneModel(qubo, typical_rises(qubo, minimum), rounding, stop), kBriefLocalTemperatures,
      kSweepsPerLocalTemperature,
      [](double progress) { return std::lerp(kBriefLocalHeat.hot, kBriefLocalHeat.cold, progress); },
      kNestedParents, random, work, stop);
}

Bits solve_briefly(const Qubo& qubo, Temperatures temperatures, Random& random, Work& work,
                   const Stop& stop) {
  const Presolved presolved(qubo, stop, Thoroughness::brief);
  const Qubo& reduced = presolved.reduced();
  work += kPresolvePasses * pass_work(qubo);
  if (reduced.size() == 0) return presolved.back({});

  // The first parent is still a candidate: it is all zeros here.
  const Bits first_parent = presolved.forward(Bits(qubo.size()));
  const bool is_local = temperatures == Temperatures::local;
  std::vector<Bits> replicas = is_local
                                   ? replicas_at_local_temperatures(reduced, first_parent, random, work, stop)
                                   : replicas_at_shared_temperature(reduced, random, work, stop);
  if (replicas.size() > 1) {
    replicas.push_back(first_parent);
    std::rotate(replicas.begin() + 1, replicas.end() - 1, replicas.end());
  }
  const RecombinationSettings nested =
      is_local ? RecombinationSettings{temperatures, 0, kNestedParents}
               : RecombinationSettings{temperatures, kNestedPasses * pass_work(reduced)};
  return presolved.back(recombine(reduced, replicas, nested, random, work, stop));
}

// Replaces `child` by its recombination with the others, unless they differ so much that hardly any
// variables move together. Then it returns false.
bool try_recombining(const Qubo& qubo, Bits& child, std::span<const Bits> others, Temperatures temperatures,
                     Random& random, Work& work, const Stop& stop) {
  const Blocks blocks = blocks_that_move_together(qubo, child, others, stop);
  work += kBlockPasses * pass_work(qubo);
  if (blocks.count() > kMostBlocksPerVariable * qubo.size()) return false;
  const Qubo contracted = contract(qubo, child, blocks, stop);
  stop.check();
  work += kContractionPasses * pass_work(qubo);
  const Bits flips = solve_briefly(contracted, temperatures, random, work, stop);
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
  assert(others.size() <= kMostParentsAtOnce);
  std::vector<std::uint32_t> differences(qubo.size());
  for (const Bits& other : others) {
    for (Variable v = 0; v < qubo.size(); ++v) differences[v] = differences[v] << 1 | (other[v] ^ base[v]);
  }
  return connected_blocks(
      qubo, [&](Variable a, Variable b, double) { return differences[a] == differences[b]; }, stop);
}

Bits recombine(const Qubo& qubo, std::span<const Bits> parents, const RecombinationSettings& settings,
               Random& random, Work& work, const Stop& stop) {
  const Work limit = work + settings.allowance;
  Bits child = parents.front();
  std::span<const Bits> others = parents.subspan(1);
  try {
    for (std::size_t group = settings.group; group > 0 && !others.empty();) {
      group = std::min(group, others.size());
      if (!try_recombining(qubo, child, others.first(group), settings.temperatures, random, work, stop)) {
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
