#include "engine/emulator/chains/chains.hpp"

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

EmbeddingSettings embedding_settings(std::uint64_t seed, double effort, const Stop& stop) {
  EmbeddingSettings settings;
  settings.seed = seed;
  settings.effort = effort;
  settings.should_stop = [stop] { return stop.requested(); };
  settings.for_each = parallel_for;
  return settings;
}

Embedding find_chains(const Graph& source, const Chip& chip, std::uint64_t seed, double effort,
                      const Stop& stop) {
  return find_embedding(source, chip, CliqueCache(chip), embedding_settings(seed, effort, stop));
}

}  // namespace kiln
