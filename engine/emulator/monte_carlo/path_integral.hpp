#pragma once

#include <vector>

#include "engine/emulator/monte_carlo/heavy_chains.hpp"
#include "engine/emulator/monte_carlo/pimc_kernel.hpp"
#include "engine/emulator/monte_carlo/thresholds.hpp"

namespace kiln {

// The Hamiltonian over the temperature: problem * (the Ising energy) - transverse * sum of sigma_x.
struct ReducedFields {
  double problem = 0;
  double transverse = 0;
};

// kLanes independent Markov chains over the discrete-time path integral of a transverse-field Ising model.
class PathIntegral {
 public:
  // Starts with each chain whole, at random, and the same in all slices. The problem must outlive this.
  // Weights are rounded to steps of at most `resolution`; chains too heavy for that are moved in doubles.
  PathIntegral(const PhysicalProblem& problem, std::size_t slices, std::uint64_t seed,
               SimdTarget target = best_simd_target(), double resolution = HUGE_VAL);

  // Sets the qubits of every slice and lane; 1 is up.
  void set_state(const Bits& qubits);
  void flip_qubits(const Bits& which);
  void sweep(ReducedFields fields, MoveSet moves);

  [[nodiscard]] bool is_up(std::size_t qubit, std::size_t slice, std::size_t lane) const {
    return spins_[(qubit * slices_ + slice) * kLanes + lane] != 0;
  }
  // The step to which the weights are rounded.
  [[nodiscard]] double weight_step() const { return 1 / scale_; }

 private:
  void choose_scale(const std::vector<Variable>& chain_of, double resolution);
  void lay_out(const std::vector<Variable>& chain_of);
  void round_weights(const std::vector<Variable>& chain_of, const std::vector<double>& link_strengths);

  const PhysicalProblem& problem_;
  std::size_t slices_;
  Random random_;
  PimcKernel kernel_;
  Thresholds thresholds_;
  std::vector<PimcSweep::Site> sites_;
  std::vector<PimcSweep::Link> links_;
  double scale_ = 1;
  Bits is_heavy_;
  HeavyChains heavy_chains_;
  AlignedVector<std::int16_t> spins_;
  AlignedVector<std::int16_t> scratch_;
};

}  // namespace kiln
