#include "engine/emulator/chains/chains.hpp"

#include "embed/heuristic/heuristic.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {

Graph interaction_graph(const Qubo& qubo) {
  std::vector<Edge> edges;
  edges.reserve(qubo.coupler_count());
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const Variable other : qubo.neighbours(v)) {
      if (other > v) edges.emplace_back(v, other);
    }
  }
  return {qubo.size(), edges};
}

Embedding find_chains(const Graph& source, const Chip& chip, std::uint64_t seed, double effort,
                      const Stop& stop, const ChainRules& rules) {
  EmbeddingSettings settings;
  settings.seed = seed;
  settings.rules = rules;
  settings.effort = effort;
  settings.should_stop = [&] { return stop.requested(); };
  settings.for_each = parallel_for;
  return find_embedding(source, chip, CliqueCache(chip), settings);
}

}  // namespace kiln
