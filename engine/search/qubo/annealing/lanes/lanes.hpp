#pragma once

#include <vector>

#include "engine/runtime/random.hpp"
#include "engine/search/qubo/annealing/clusters.hpp"
#include "engine/search/qubo/annealing/lanes/lane_kernel.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// A QUBO compiled for the lane kernel, each row in the narrowest type that holds its field.
struct LaneModel {
  LaneModel(const Qubo& qubo, const Clusters& clusters, const Stop& stop);

  LaneProgram program;
  std::vector<Variable> order;  // The variable of each row.
  double unit = 1;              // The weight that the program calls 1.
  Work sweep_work = 0;
};

// The work of setting a temperature, which is as much as a sweep of a small problem.
inline constexpr Work kTemperatureWork = 1000;

// Replicas of one problem, in batches of kLanes.
class Lanes {
 public:
  Lanes(const LaneModel& model, std::uint64_t seed, SimdTarget target = best_simd_target());

  // Each sets the number of batches too.
  void randomise(std::size_t batches = 1);
  void set_all(const Bits& bits, std::size_t batches = 1);
  [[nodiscard]] std::size_t batches() const { return batches_.size(); }

  void sweep(double temperature, std::size_t count);
  // Takes only the flips that lower the energy.
  void quench() { sweep(0, kQuenchSweeps); }
  // Population annealing (Hukushima and Iba, 2003): copies replicas over others by Boltzmann weight.
  void resample(double beta_step);

  // In the model's rounded weights: a guide, never a result.
  [[nodiscard]] std::vector<double> energies() const;
  // Up to `most` replicas with distinct states, best first.
  [[nodiscard]] std::vector<Bits> ranked(std::size_t most) const;

 private:
  using States = AlignedVector<std::int8_t>;

  // After so many, a cold replica has hardly a flip left to take.
  static constexpr std::size_t kQuenchSweeps = 3;

  void resize(std::size_t batches);
  [[nodiscard]] std::vector<std::uint32_t> packed(const States& states) const;

  const LaneModel& model_;
  Random random_;
  LaneKernels kernels_;
  std::vector<States> batches_;
  LaneThresholds thresholds_{};
};

}  // namespace kiln
