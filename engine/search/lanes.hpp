#pragma once

#include <array>
#include <vector>

#include "engine/model/random.hpp"
#include "engine/search/lane_kernel.hpp"
#include "engine/search/search.hpp"

namespace kiln {

using Clusters = std::vector<std::vector<Variable>>;

// A QUBO compiled for the lane kernel, each row in the narrowest type that holds its field.
struct LaneModel {
  LaneModel(const Qubo& qubo, const Clusters& clusters, const Stop& stop);

  LaneProgram program;
  std::vector<Variable> order;  // The variable of each row.
  double unit = 1;              // The weight that the program calls 1.
  Work sweep_work = 0;
};

// kLanes replicas of one problem.
class Lanes {
 public:
  Lanes(const LaneModel& model, std::uint64_t seed, SimdTarget target = best_simd_target());

  void randomise();
  void sweep(double temperature, std::size_t count);
  // Takes only the flips that lower the energy.
  void quench() { sweep(0, 3); }
  // Population annealing (Hukushima and Iba, 2003): copies replicas over others by Boltzmann weight.
  void resample(double beta_step);

  // In the model's rounded weights: a guide, never a result.
  [[nodiscard]] std::array<double, kLanes> energies() const;
  // Up to `most` replicas with distinct states, best first.
  [[nodiscard]] std::vector<Bits> ranked(std::size_t most) const;

 private:
  const LaneModel& model_;
  Random random_;
  LaneKernels kernels_;
  AlignedVector<std::int8_t> states_;
  LaneThresholds thresholds_{};
};

// Sets of variables tied by couplers much stronger than those that leave the set.
Clusters tied_clusters(const Qubo& qubo, const Stop& stop);

}  // namespace kiln
