#include "engine/decompose/samplers/elimination_sampler.hpp"

#include <limits>

#include "engine/qubo/restrict.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/transform/eliminate/elimination_order.hpp"

namespace kiln {
namespace {

// Beyond this mean degree a narrow subgraph holds so few of the variables that tabu search does better.
constexpr double kMostEliminatedDegree = 32;

// Each subproblem draws its width from this range. Narrow ones are quick, and wide ones see further.
constexpr std::size_t kNarrowest = 3;
constexpr std::size_t kWidest = 10;

// Choosing a subgraph, in passes over the candidates; and solving it, by entries and by variables.
constexpr double kChoosingPasses = 8;
constexpr Work kEntryWork = 4;
constexpr Work kBucketWork = 150;

}  // namespace

Selection EliminationSampler::select(const Qubo& qubo, Frontier& frontier, std::uint64_t seed,
                                     const Stop& stop) const {
  const std::vector<Variable> candidates = Sampler::select(qubo, frontier, seed, stop).variables;
  const Qubo graph = induced_problem(qubo, candidates);
  Random random(seed);
  const std::size_t width = kNarrowest + random.below(kWidest - kNarrowest + 1);

  Selection selection;
  std::vector<Variable> order = narrow_subgraph(graph, width, random, stop);
  if (order.empty()) {
    // All are hubs. So few variables are narrow whatever their couplers.
    order = random.permutation(candidates.size());
    order.resize(std::min(candidates.size(), width + 1));
  }
  selection.work = kChoosingPasses * pass_work(graph);
  std::vector<Variable> place_of(candidates.size(), kNoVariable);
  for (const Variable candidate : order) place_of[candidate] = 0;
  for (Variable candidate = 0; candidate < candidates.size(); ++candidate) {
    if (place_of[candidate] == kNoVariable) {
      frontier.give_back(candidates[candidate]);
      continue;
    }
    place_of[candidate] = static_cast<Variable>(selection.variables.size());
    selection.variables.push_back(candidates[candidate]);
  }
  for (Variable& v : order) v = place_of[v];
  selection.plan = BucketTree::plan(induced_problem(qubo, selection.variables), std::move(order),
                                    std::numeric_limits<double>::infinity());
  return selection;
}

Samples EliminationSampler::sample(const Subproblem& subproblem, const Stop& stop) const {
  const Qubo& qubo = subproblem.qubo;
  const BucketTree& tree = *subproblem.plan;
  Random random(subproblem.seed);
  Samples samples;
  samples.solutions.push_back(qubo.evaluated(subproblem.heat > 0
                                                 ? tree.sample(qubo, subproblem.heat, random, stop)
                                                 : tree.solve<double>(qubo, random.bits(qubo.size()), stop)));
  samples.work = kEntryWork * tree.entries() + kBucketWork * qubo.size();
  return samples;
}

std::unique_ptr<Sampler> built_in_sampler(const Qubo& qubo, std::size_t tenure) {
  if (qubo.size() > kDefaultSubproblemSize && qubo.mean_degree() <= kMostEliminatedDegree)
    return std::make_unique<EliminationSampler>();
  return std::make_unique<TabuSampler>(kDefaultSubproblemSize, tenure);
}

}  // namespace kiln
