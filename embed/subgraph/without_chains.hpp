#pragma once

#include "embed/heuristic/heuristic.hpp"

namespace kiln {

// An embedding with one qubit for each vertex, or an empty one. It takes a small share of the time of a round
// of the heuristic, and each round's search differs.
Embedding embedding_without_chains(const Graph& source, const Chip& chip, const EmbeddingSettings& settings,
                                   std::size_t round);

}  // namespace kiln
