#pragma once

#include "engine/search/qubo/annealing/multispin/multispin_model.hpp"

namespace kiln {

// kMultispinReplicas replicas with a bit each, for small whole weights. All of them take about twice as long
// to sweep as one batch of Lanes. Temperatures are multiples of each variable's typical rise.
class Multispin final : public Replicas {
 public:
  // The model must outlive this.
  Multispin(const MultispinModel& model, std::uint64_t seed, SimdTarget target = best_simd_target());

  void randomise() override;
  void set_between(const Bits& first, const Bits& second) override;
  [[nodiscard]] std::size_t batches() const override { return kMultispinReplicas / kLanes; }
  void sweep(double temperature, std::size_t count) override;
  [[nodiscard]] std::vector<double> energies() const override;

  [[nodiscard]] Work sweep_work() const override { return model_.sweep_work; }
  [[nodiscard]] Work selection_work() const override { return model_.selection_work; }
  [[nodiscard]] Work temperature_work() const override {
    return kTableWork * static_cast<double>(tables_.size());
  }

 private:
  static constexpr Work kTableWork = 1200;

  void copy(std::span<const ReplicaCopy> copies) override;
  [[nodiscard]] std::vector<std::uint32_t> packed(std::size_t batch) const override;
  void update_complements();

  const MultispinModel& model_;
  MultispinKernels kernels_;
  std::vector<SpinWord> states_;
  std::vector<MultispinThresholds> tables_;
};

}  // namespace kiln
