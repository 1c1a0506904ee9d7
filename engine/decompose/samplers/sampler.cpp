#include "engine/decompose/samplers/sampler.hpp"

#include <algorithm>

#include "engine/search/qubo/tabu/tabu_walk.hpp"

namespace kiln {
namespace {

// A tabu run on a subproblem ends after this many moves without a gain.
constexpr std::size_t kPatiencePerVariable = 8;
constexpr std::size_t kMostSubproblemPatience = 50'000;
constexpr std::size_t kMovesBetweenStopChecks = 4096;

}  // namespace

Selection Sampler::select(const Qubo& /*qubo*/, Frontier& frontier, std::uint64_t /*seed*/,
                          const Stop& stop) const {
  Selection selection;
  while (selection.variables.size() < size_limit()) {
    stop.poll(selection.variables.size());
    const std::optional<Variable> v = frontier.next();
    if (!v) break;
    frontier.accept(*v);
    selection.variables.push_back(*v);
  }
  std::sort(selection.variables.begin(), selection.variables.end());
  return selection;
}

Samples TabuSampler::sample(const Subproblem& subproblem, const Stop& stop) const {
  const Qubo& qubo = subproblem.qubo;
  Random random(subproblem.seed);
  TabuWalk walk(qubo, move_tables(qubo)(), random.next());
  const std::size_t patience =
      std::min<std::size_t>(kPatiencePerVariable * qubo.size(), kMostSubproblemPatience);
  Samples samples;
  for (std::size_t run = 0; run < runs_; ++run) {
    samples.work += walk.restart(run == 0 ? subproblem.start : random.bits(qubo.size()),
                                 tenure_for(qubo.size(), tenure_), patience);
    for (; !walk.finished(); samples.work += walk.walk(kMovesBetweenStopChecks)) stop.check();
    samples.solutions.push_back(walk.best());
  }
  return samples;
}

}  // namespace kiln
