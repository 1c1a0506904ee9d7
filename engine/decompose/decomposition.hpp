#pragma once

#include <limits>

#include "engine/decompose/partitioner.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

inline constexpr std::size_t kNoSubproblemLimit = std::numeric_limits<std::size_t>::max();
// On its own, a sampler needs this many subproblems in a pass to tell a local optimum from bad luck.
inline constexpr std::size_t kLeastSubproblemsAlone = 8;

struct DecompositionSettings {
  Choice choice = Choice::impact;
  // No other search: the sampler alone improves a population of its own.
  bool partition_only = false;
  std::size_t most_subproblems = kNoSubproblemLimit;

  [[nodiscard]] bool has_limit() const { return most_subproblems != kNoSubproblemLimit; }
  // How many more subproblems one of the workers may solve.
  [[nodiscard]] std::size_t share_of_rest(std::size_t solved, std::size_t worker, std::size_t workers) const {
    const std::size_t left = most_subproblems - solved;
    return left / workers + (worker < left % workers ? 1 : 0);
  }
};

// The method that improves the pool's solutions by giving parts of the given problem to a sampler. It chooses
// one of the kinds of subproblem below when it first advances.
struct Decomposer {
  // The built-in samplers add nothing to a model's own searches, so they get one only if the user asks.
  [[nodiscard]] Role role(const Views& views) const;
  [[nodiscard]] MethodFactory prepare(const Views& views) const;

  // How many solutions are worked on side by side, and a loop over those.
  [[nodiscard]] std::size_t workers(const Views& views) const;
  void for_each_worker(std::size_t count, const std::function<void(std::size_t)>& step) const;

  const Sampler& sampler;
  DecompositionSettings settings;
  SubproblemWatcher watcher;
};

// For a plain QUBO: some of its variables, or blocks of them. Each slice builds on the best that the searches
// have found since the last, which shows the sampler many good solutions rather than one again.
std::unique_ptr<Method> qubo_decomposition(const Views& views, const Decomposer& decomposer,
                                           std::uint64_t seed);

// For a model, given or recovered: moves that keep its rows. See moves/move_state.hpp.
std::unique_ptr<Method> move_decomposition(const Views& views, const Decomposer& decomposer,
                                           std::uint64_t seed);

// For a mixed model: the same moves on its integers, while the reals keep their values in the best solution.
std::unique_ptr<Method> clamped_decomposition(const Views& views, const Decomposer& decomposer,
                                              std::uint64_t seed);

// For a QUBO of a few overlapping squared equations, which recovery cannot tell apart: its own variables,
// with the penalty scaled down. The diagonal is that of completed_diagonal.
std::unique_ptr<Method> squares_decomposition(const Qubo& qubo, std::vector<double> diagonal,
                                              const Decomposer& decomposer, std::uint64_t seed);

}  // namespace kiln
