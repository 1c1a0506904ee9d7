#pragma once

#include <memory>

#include "engine/search/qubo/annealing/lanes/lane_model.hpp"
#include "engine/search/qubo/annealing/multispin/multispin_model.hpp"
#include "engine/search/qubo/annealing/temperatures.hpp"
#include "engine/search/qubo/restart_policy.hpp"

namespace kiln {

// A QUBO compiled for annealing. Unless the temperature is to be shared, each variable has its own, and the
// kernel is the multi-spin one if the weights are small and whole, or else whichever suits the purpose.
class PopulationModel {
 public:
  // Selection gains from many replicas, even if each sweep takes longer. Parents for a recombination are few.
  enum class Purpose { selection, parents, shared_temperature };

  PopulationModel(const Qubo& qubo, Purpose purpose, const Stop& stop);

  // The model must outlive them.
  [[nodiscard]] std::unique_ptr<Replicas> replicas(std::uint64_t seed) const;
  [[nodiscard]] Work sweep_work() const { return multispin_ ? multispin_->sweep_work : lanes_->sweep_work; }
  [[nodiscard]] Variable size() const { return size_; }
  [[nodiscard]] bool shares_temperature() const { return shared_.has_value(); }
  // At this point of a run, whose first local temperature is `heat` times the usual.
  [[nodiscard]] double temperature_at(double progress, double heat) const;

 private:
  Variable size_;
  TemperatureRange local_{};
  std::optional<AnnealingTemperatures> shared_;
  std::optional<MultispinModel> multispin_;
  std::optional<LaneModel> lanes_;
};

// The replicas of one such run on their way down. The caller sets the pace.
class PopulationRun {
 public:
  struct Start {
    const Parents* parents = nullptr;  // Of all replicas; without any they are random.
    double selection = 0;              // How strongly it selects, relative to the usual.
    double heat = 1;                   // The same for its first temperature.
  };

  // The model must outlive this.
  PopulationRun(const PopulationModel& model, std::uint64_t seed)
      : model_(model), replicas_(model.replicas(seed)) {}

  void begin(const Start& start);
  // Makes a few sweeps at this point in a run of this length, and returns the work done.
  Work cool(double progress, Work length);
  // Up to `most` distinct replicas, quenched and best first. Adds the work of that.
  std::vector<Bits> freeze(std::size_t most, Work& work);

 private:
  Work select_if_due(double sweeps_of_run);

  const PopulationModel& model_;
  std::unique_ptr<Replicas> replicas_;
  double selection_ = 0;
  double heat_ = 1;
  double sweeps_since_selection_ = 0;
};

}  // namespace kiln
