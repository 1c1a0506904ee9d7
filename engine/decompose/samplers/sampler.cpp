#include "engine/decompose/samplers/sampler.hpp"

#include <algorithm>

#include "engine/qubo/restrict.hpp"
#include "engine/search/qubo/tabu/tabu_walk.hpp"

namespace kiln {
namespace {

// Only the best replies are worth a pass over the subproblem each.
constexpr std::size_t kMostRepliesUsed = 32;

// A tabu run on a subproblem ends after this many moves without a gain.
constexpr std::size_t kPatiencePerVariable = 8;
constexpr std::size_t kMostSubproblemPatience = 50'000;
constexpr std::size_t kMovesBetweenStopChecks = 4096;

}  // namespace

Selection first_offered(Frontier& frontier, std::size_t most, const Stop& stop) {
  Selection selection;
  while (selection.variables.size() < most) {
    stop.poll(selection.variables.size());
    const std::optional<Variable> v = frontier.next();
    if (!v) break;
    frontier.accept(*v);
    selection.variables.push_back(*v);
  }
  std::sort(selection.variables.begin(), selection.variables.end());
  return selection;
}

Samples Sampler::best_replies(const Subproblem& subproblem, const Stop& stop) const {
  Samples samples = sample(subproblem, stop);
  const std::size_t size = subproblem.qubo.size();
  samples.counters.add(
      {{{"subproblems", 1}, {"subproblem_variables", size}}, {{"max_subproblem_size", size}}});
  std::ranges::stable_sort(samples.solutions, {}, &Solution::energy);
  samples.solutions.resize(std::min(samples.solutions.size(), kMostRepliesUsed));
  return samples;
}

Samples Sampler::sample_most_of(
    const Qubo& qubo, const Bits& start, Random& random, const Stop& stop,
    const std::function<void(const Qubo&, std::span<const Variable>)>& before) const {
  Frontier frontier(qubo, rank_variables(qubo, start, Pool(0), Choice::impact, random));
  frontier.start_subproblem();
  Selection selection = select_once(qubo, frontier, random.next(), stop);
  const std::vector<Variable>& variables = selection.variables;
  if (variables.empty()) return {};
  Subproblem part{clamp(qubo, start, variables, {}),
                  {},
                  std::move(selection.chains),
                  random.next(),
                  selection.plan ? &*selection.plan : nullptr};
  for (const Variable v : variables) part.start.push_back(start[v]);
  before(part.qubo, variables);
  Samples samples = best_replies(part, stop);
  samples.work += selection.work;
  for (Solution& reply : samples.solutions) {
    Bits bits = start;
    for (std::size_t k = 0; k < variables.size(); ++k) bits[variables[k]] = reply.bits[k];
    reply = qubo.evaluated(std::move(bits));
  }
  return samples;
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
