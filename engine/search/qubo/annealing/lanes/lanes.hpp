#pragma once

#include "engine/search/qubo/annealing/lanes/lane_model.hpp"
#include "engine/search/qubo/annealing/replicas.hpp"

namespace kiln {

// One batch of replicas with a SIMD lane each, for any weights.
class Lanes final : public Replicas {
 public:
  // The model must outlive this.
  Lanes(const LaneModel& model, std::uint64_t seed, SimdTarget target = best_simd_target());

  void randomise() override;
  void set_between(const Bits& first, const Bits& second) override;
  [[nodiscard]] std::size_t batches() const override { return 1; }
  void sweep(double temperature, std::size_t count) override;
  [[nodiscard]] std::vector<double> energies() const override;

  [[nodiscard]] Work sweep_work() const override { return model_.sweep_work; }
  [[nodiscard]] Work selection_work() const override { return kSelectionSweeps * sweep_work(); }
  [[nodiscard]] Work temperature_work() const override { return kTemperatureWork; }

 private:
  static constexpr double kSelectionSweeps = 3;
  static constexpr Work kTemperatureWork = 1000;

  void copy(std::span<const ReplicaCopy> copies) override;
  [[nodiscard]] std::vector<std::uint32_t> packed(std::size_t batch) const override;

  const LaneModel& model_;
  LaneKernels kernels_;
  AlignedVector<std::int8_t> states_;
  LaneThresholds thresholds_{};
};

}  // namespace kiln
