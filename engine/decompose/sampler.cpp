#include "engine/decompose/sampler.hpp"

#include <algorithm>

#include "engine/search/tabu.hpp"

namespace kiln {

Selection Sampler::select(const Qubo& /*qubo*/, Frontier& frontier, std::uint64_t /*seed*/, const Stop& stop) const {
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
  TabuWalk walk(move_tables(qubo)(), random.next());
  const std::size_t patience = qubo.size() < 2 ? 0 : std::min<std::size_t>(8 * std::size_t{qubo.size()}, 50'000);
  Samples samples;
  for (std::size_t run = 0; run < runs_; ++run) {
    walk.restart(run == 0 ? subproblem.start : random.bits(qubo.size()), tenure_for(qubo.size(), tenure_));
    do {
      stop.check();
      walk.walk(patience, 4096);
    } while (walk.moves_since_best() < patience);
    samples.solutions.push_back(qubo.evaluated(walk.best()));
  }
  return samples;
}

}  // namespace kiln
