#pragma once

#include "engine/decompose/decomposition.hpp"
#include "engine/transform/clamp/neighbourhoods.hpp"
#include "engine/transform/penalize/qubo_of_model.hpp"

namespace kiln {

// qbsolv's step for a model. A few related variables of a good solution are set free, and the model that is
// left becomes a penalty QUBO of the size that the sampler takes. Clamping comes before penalizing, so rows
// that cannot be violated cost no slack, and the penalties need outweigh only a small part of the objective.
class ModelDecomposition final : public Decomposition {
 public:
  ModelDecomposition(const IntegerModel& model, const Sampler& sampler, const DecompositionSettings& settings,
                     const SubproblemWatcher& watcher, std::uint64_t seed, const Stop& stop);

  [[nodiscard]] bool goes_first() const override { return true; }
  [[nodiscard]] bool is_due(std::uint64_t pass) const override { return pass >= next_pass_; }
  void step(const Pool& pool, std::uint64_t pass, std::optional<double> steps_left) override;
  Finds release_finds() override { return std::exchange(finds_, {}); }

  [[nodiscard]] std::optional<Energy> latest() const override { return latest_; }
  [[nodiscard]] PartitionStatistics statistics() const override { return statistics_; }
  [[nodiscard]] Work work() const override { return work_; }

 private:
  std::optional<QuboOfModel> subproblem_around(const Solution& centre);
  Solution improve(const Solution& centre);

  const IntegerModel& model_;
  const Sampler& sampler_;
  const SubproblemWatcher& watcher_;
  Random random_;
  const Stop& stop_;
  Neighbourhoods neighbourhoods_;
  double free_bits_;  // Slack and products come on top of these, so they adapt until the whole fits.
  Finds finds_;
  std::optional<Energy> latest_;
  PartitionStatistics statistics_;
  Work work_ = 0;
  std::uint64_t rest_ = 1;
  std::uint64_t next_pass_ = 0;
};

}  // namespace kiln
