#pragma once

#include <deque>

#include "engine/decompose/decomposition.hpp"
#include "engine/decompose/worker.hpp"

namespace kiln {

// Keeps one worker for each thread, and what the workers share. Beside the global search, it also decides
// which solutions they work on, and how much of the effort they have earned.
class QuboDecomposition final : public Decomposition {
 public:
  // The problem, the sampler, the watcher and the stop must outlive this.
  QuboDecomposition(const Qubo& qubo, const Sampler& sampler, const DecompositionSettings& settings,
                    const SubproblemWatcher& watcher, std::size_t workers, std::uint64_t seed,
                    const Stop& stop);

  // The next step builds on the best find since the last one, where that beats the solution in hand. That
  // shows the sampler many good solutions, rather than the same one again.
  void note_find(const Solution& find) override;

  [[nodiscard]] bool goes_first() const override { return sampler_.takes_whole(qubo_); }
  [[nodiscard]] bool is_due(std::uint64_t pass) const override;
  void step(const Pool& pool, std::uint64_t pass, std::optional<double> steps_left) override;
  Finds release_finds() override;

  // Of the first worker.
  [[nodiscard]] std::optional<Energy> latest() const override;
  [[nodiscard]] PartitionStatistics statistics() const override;
  [[nodiscard]] Work work() const override;
  [[nodiscard]] Workload workload() const override { return workload_; }

 private:
  void hand_out_starts(const Pool& pool);
  [[nodiscard]] Quota quota_of(std::size_t worker, std::optional<double> steps_left) const;
  void keep(std::shared_ptr<const Tiling> tiling);
  void schedule_next_step(bool has_gained, Work step_work, std::uint64_t pass);

  const Qubo& qubo_;
  const Sampler& sampler_;
  const SubproblemWatcher& watcher_;
  Random random_;
  const Stop& stop_;
  std::deque<DecompositionWorker> workers_;
  bool has_begun_ = false;

  Pool population_;
  std::vector<std::shared_ptr<const Tiling>> tilings_;
  std::optional<TemperatureRange> heat_;

  Pool news_;  // Finds of the global search since the last step.
  Workload workload_;
  double share_;
  std::uint64_t rest_ = 1;
  double next_pass_ = 0;
};

}  // namespace kiln
