#pragma once

#include "embed/heuristic/heuristic.hpp"

namespace kiln {

inline constexpr std::size_t kAllCopies = SIZE_MAX;

// Up to `most` embeddings of one source that share no qubit, so that a chip can anneal it many times at once.
// No chain is more than a qubit longer than the longest of a single embedding, and if that has no chains,
// none has. Throws as find_embedding does if there is not even one. Rules are only for a single copy.
std::vector<Embedding> find_copies(const Graph& source, const Chip& chip, std::size_t most,
                                   const EmbeddingSettings& settings);

// Why these are not such embeddings, or nothing. Messages call vertex v `names[v]`, if names are given.
std::optional<std::string> copies_fault(const Graph& source, const Chip& chip,
                                        std::span<const Embedding> copies,
                                        std::span<const Vertex> names = {});

}  // namespace kiln
