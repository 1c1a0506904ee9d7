#pragma once

#include <limits>

#include "engine/decompose/partitioner.hpp"
#include "engine/runtime/workload.hpp"

namespace kiln {

inline constexpr std::size_t kNoSubproblemLimit = std::numeric_limits<std::size_t>::max();

struct DecompositionSettings {
  Choice choice = Choice::impact;
  // No other search: the sampler alone improves a population of its own.
  bool partition_only = false;
  std::size_t most_subproblems = kNoSubproblemLimit;
};

// Improves the pool's solutions by giving parts of the problem to a sampler.
class Decomposition {
 public:
  // What has been reached since they were last released, even if `step` threw.
  struct Finds {
    std::vector<Solution> settled;  // Where runs came to rest by themselves.
    std::vector<Solution> others;   // These may be solutions that were only handed back.
  };

  explicit Decomposition(const DecompositionSettings& settings) : settings_(settings) {}
  virtual ~Decomposition() = default;

  // Tells it of a solution that the global search has found.
  virtual void note_find(const Solution& /*find*/) {}

  // Whether a sampler that the user chose is to be called before anything else has solved the problem.
  [[nodiscard]] virtual bool goes_first() const = 0;
  [[nodiscard]] virtual bool is_due(std::uint64_t pass) const = 0;
  [[nodiscard]] bool has_limit() const { return settings_.most_subproblems != kNoSubproblemLimit; }
  [[nodiscard]] bool is_exhausted() const { return statistics().subproblems >= settings_.most_subproblems; }
  // Solves a few subproblems. The pool must not be empty. `steps_left` is given when the clock will end the
  // run.
  virtual void step(const Pool& pool, std::uint64_t pass, std::optional<double> steps_left) = 0;
  virtual Finds release_finds() = 0;

  // The energy of the solution in hand; nothing before the first step.
  [[nodiscard]] virtual std::optional<Energy> latest() const = 0;
  [[nodiscard]] virtual PartitionStatistics statistics() const = 0;
  [[nodiscard]] virtual Work work() const = 0;
  [[nodiscard]] virtual Workload workload() const { return Workload(); }

 protected:
  // The user chose the emulator, so its rest is counted in passes, however short those are. It doubles while
  // the emulator gains nothing, up to this many.
  static constexpr std::uint64_t kLongestRest = 64;

  [[nodiscard]] const DecompositionSettings& settings() const { return settings_; }

 private:
  DecompositionSettings settings_;
};

// Null for a model, unless the user has chosen a sampler or asked for subproblems: the built-in samplers add
// nothing to a model's own searches. The problem, the sampler, the watcher and the stop must outlive the
// result.
std::unique_ptr<Decomposition> decomposition_of(GivenProblem problem, const Sampler& sampler,
                                                const DecompositionSettings& settings,
                                                const SubproblemWatcher& watcher, std::size_t workers,
                                                std::uint64_t seed, const Stop& stop);

}  // namespace kiln
