#include "tools/frobenius/semigroup/sampled/solvers.hpp"

#include "embed/heuristic/heuristic.hpp"
#include "engine/decompose/samplers/sampler.hpp"
#include "engine/emulator/chains/chains.hpp"

namespace kiln {
namespace {

constexpr std::size_t kTabuRuns = 16;
// A QUBO beyond the chip's clique is embedded in haste, since it is used only once.
constexpr double kEmbeddingEffort = 0.05;
constexpr std::size_t kEmbeddingRounds = 4;

}  // namespace

QuboSolver tabu_solver(Encoding encoding) {
  const std::size_t runs = encoding == Encoding::lattice ? kLatticeSamples : kTabuRuns;
  return [runs](const QuboTask& task, const Stop& stop) {
    return TabuSampler(task.qubo.size(), 0, runs * task.effort)
        .sample({task.qubo, Bits(task.qubo.size()), {}, task.seed}, stop)
        .solutions;
  };
}

QuboSolver anneal_solver(Chip target, const EmulatorSettings& base) {
  const auto chip = std::make_shared<const Chip>(std::move(target));
  const auto cliques = std::make_shared<const CliqueCache>(*chip, CliqueSearch::quick);
  return [chip, cliques, base](const QuboTask& task, const Stop& stop) {
    const Qubo& qubo = task.qubo;
    Embedding chains = cliques->embedding(qubo.size());
    if (chains.empty()) {
      EmbeddingSettings search;
      search.seed = task.seed;
      search.effort = kEmbeddingEffort;
      search.most_rounds = kEmbeddingRounds;
      search.should_stop = [&] { return stop.requested(); };
      try {
        chains = find_embedding(interaction_graph(qubo), *chip, *cliques, search);
      } catch (const EmbeddingError&) {
        stop.check();
        throw;
      }
    }
    EmulatorSettings settings = base;
    settings.reads *= task.effort;
    settings.temperatures = task.temperatures;
    std::vector<Solution> samples;
    for (Read& read : emulate(qubo, Hardware{*chip, chains}, settings, {}, task.seed, stop).kept)
      samples.push_back(std::move(read.solution));
    return samples;
  };
}

}  // namespace kiln
