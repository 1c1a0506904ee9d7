#pragma once

#include <deque>
#include <limits>

#include "engine/decompose/worker.hpp"

namespace kiln {

inline constexpr std::size_t kNoSubproblemLimit = std::numeric_limits<std::size_t>::max();

struct DecompositionSettings {
  Choice choice = Choice::impact;
  // No other search: the sampler alone improves a population of its own.
  bool partition_only = false;
  std::size_t most_subproblems = kNoSubproblemLimit;
};

// Keeps a worker for each worker, and what they share. Beside the global search, it also decides which
// solutions they work on, and how much of the effort they have earned.
class Decomposition {
 public:
  // The problem, the sampler, the watcher and the stop must outlive this.
  Decomposition(const Qubo& qubo, const Sampler& sampler, const DecompositionSettings& settings,
                const SubproblemWatcher& watcher, std::size_t workers, std::uint64_t seed, const Stop& stop);

  // The next step builds on the best find since the last one, where that beats the solution in hand. That
  // shows the sampler many good solutions, rather than the same one again.
  void note_find(const Solution& find);

  [[nodiscard]] bool fits_sampler() const { return sampler_.takes_whole(qubo_); }
  [[nodiscard]] bool is_due(std::uint64_t pass) const;
  [[nodiscard]] bool has_limit() const { return settings_.most_subproblems != kNoSubproblemLimit; }
  [[nodiscard]] bool is_exhausted() const { return statistics().subproblems >= settings_.most_subproblems; }
  // Each worker solves a few subproblems. The pool must not be empty. See Quota for `steps_left`.
  void step(const Pool& pool, std::uint64_t pass, std::optional<double> steps_left);

  // What the workers have reached since the last call, even if `step` threw.
  struct Finds {
    std::vector<Solution> settled;  // Where runs came to rest by themselves.
    std::vector<Solution> others;   // These may be solutions that were only handed back.
  };
  Finds release_finds();

  // Of the first worker; nothing before the first step.
  [[nodiscard]] std::optional<Energy> latest() const;
  [[nodiscard]] PartitionStatistics statistics() const;
  [[nodiscard]] Work work() const;

 private:
  void hand_out_starts(const Pool& pool);
  [[nodiscard]] Quota quota_of(std::size_t worker, std::optional<double> steps_left) const;
  void keep(std::shared_ptr<const Tiling> tiling);
  void schedule_next_step(bool has_gained, Work step_work, std::uint64_t pass);

  const Qubo& qubo_;
  const Sampler& sampler_;
  DecompositionSettings settings_;
  const SubproblemWatcher& watcher_;
  Random random_;
  const Stop& stop_;
  std::deque<DecompositionWorker> workers_;
  bool has_begun_ = false;

  Pool population_;
  std::vector<std::shared_ptr<const Tiling>> tilings_;
  std::optional<TemperatureRange> heat_;

  Pool news_;  // Finds of the global search since the last step.
  double share_;
  std::uint64_t rest_ = 1;
  double next_pass_ = 0;
};

}  // namespace kiln
