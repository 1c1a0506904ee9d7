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

  // With the sampler's name, and with what the statistics have gained since `reported`, which it updates.
  [[nodiscard]] Delivery delivery_for(const PartitionStatistics& statistics,
                                      PartitionStatistics& reported) const;

  const Sampler& sampler;
  DecompositionSettings settings;
  SubproblemWatcher watcher;
};

}  // namespace kiln
