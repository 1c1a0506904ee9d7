#pragma once

#include <limits>

#include "engine/decompose/partitioner.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

inline constexpr std::size_t kNoSubproblemLimit = std::numeric_limits<std::size_t>::max();

struct DecompositionSettings {
  Choice choice = Choice::impact;
  // No other search: the sampler alone improves a population of its own.
  bool partition_only = false;
  std::size_t most_subproblems = kNoSubproblemLimit;

  [[nodiscard]] bool has_limit() const { return most_subproblems != kNoSubproblemLimit; }
};

// The method that improves the pool's solutions by giving parts of the given problem to a sampler.
struct Decomposer {
  // The built-in samplers add nothing to a model's own searches, so they get one only if the user asks.
  [[nodiscard]] Role role(const Views& views) const;
  [[nodiscard]] MethodFactory prepare(const Views& views) const;

  const Sampler& sampler;
  DecompositionSettings settings;
  SubproblemWatcher watcher;
};

// Keeps one DecompositionWorker for each thread, and what they share. Each slice builds on the best that the
// searches have found since the last, which shows the sampler many good solutions rather than one again.
std::unique_ptr<Method> qubo_decomposition(const Views& views, const Decomposer& decomposer,
                                           std::uint64_t seed);

// qbsolv's step for a model. A few related variables of a good solution are set free, and the model that is
// left becomes a penalty QUBO of the size that the sampler takes. Clamping comes before penalizing, so rows
// that cannot be violated cost no slack, and the penalties need outweigh only a small part of the objective.
std::unique_ptr<Method> model_decomposition(const Views& views, const Decomposer& decomposer,
                                            std::uint64_t seed);

}  // namespace kiln
