#pragma once

#include "embed/heuristic/heuristic.hpp"
#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

inline constexpr double kDefaultEmbeddingSeconds = 30;

// The graph of a problem's couplers.
Graph interaction_graph(const Qubo& qubo);

// Embeds on the current thread pool. A stop ends the shortening of chains; before any are found, it makes
// this throw EmbeddingError. `effort` scales the work spent on shortening.
Embedding find_chains(const Graph& source, const Chip& chip, std::uint64_t seed, double effort,
                      const Stop& stop);

// The settings with which it does that, for a caller that has more to set.
EmbeddingSettings embedding_settings(std::uint64_t seed, double effort, const Stop& stop);

}  // namespace kiln
