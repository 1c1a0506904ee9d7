#pragma once

#include <functional>

#include "embed/chain_rules.hpp"
#include "embed/native/clique.hpp"

namespace kiln {

struct EmbeddingSettings {
  std::uint64_t seed = 0;
  ChainRules rules;
  // What the user calls each vertex, if not by its index. Those may be its qubit numbers on some chip.
  std::vector<Vertex> names;
  // Scales the work spent on shortening chains.
  double effort = 1;
  // Attempts go on until one succeeds, or this says to give up, or this many rounds of them have failed.
  std::function<bool()> should_stop = [] { return false; };
  std::size_t most_rounds = 1000;
  // Whether a source that plainly cannot fit gets a round of attempts too, for the sake of their chains.
  bool tries_the_impossible = false;
  // Runs task(0) ... task(count - 1), in parallel if it likes; the result is the same either way.
  std::function<void(std::size_t count, const std::function<void(std::size_t)>& task)> for_each =
      [](std::size_t count, const std::function<void(std::size_t)>& task) {
        for (std::size_t index = 0; index < count; ++index) task(index);
      };
};

// Thrown when attempts were made, and all failed.
struct OverlappingChains : EmbeddingError {
  OverlappingChains(const std::string& message, Embedding last)
      : EmbeddingError(message), chains(std::move(last)) {}

  Embedding chains;  // Where the last one ended.
};

// A valid embedding; without rules, never worse than the native clique's. Throws EmbeddingError, saying why
// not and what would fit.
Embedding find_embedding(const Graph& source, const Chip& chip, const CliqueCache& cliques,
                         const EmbeddingSettings& settings);

}  // namespace kiln
