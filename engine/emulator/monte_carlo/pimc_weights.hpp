#pragma once

#include <vector>

#include "engine/emulator/monte_carlo/heavy_chains.hpp"
#include "engine/emulator/monte_carlo/pimc_kernel.hpp"

namespace kiln {

// A problem laid out for the kernel, in 16-bit integers. All batches of reads can share it.
class PimcWeights {
 public:
  // Weights are rounded to steps of at most `resolution`; chains too heavy for that are moved in doubles.
  PimcWeights(const Ising& ising, std::vector<std::uint32_t> chain_lengths, std::size_t slices,
              double resolution = HUGE_VAL);

  // The step to which the weights are rounded.
  [[nodiscard]] double weight_step() const { return 1 / scale_; }

 private:
  friend class PathIntegral;

  void choose_scale(const Ising& ising, const std::vector<Variable>& chain_of, double resolution);
  void lay_out(const Ising& ising, const std::vector<Variable>& chain_of, std::size_t slices);
  void round_weights(const Ising& ising, const std::vector<Variable>& chain_of,
                     const std::vector<double>& link_strengths);

  std::vector<std::uint32_t> chain_lengths_;
  std::vector<PimcSweep::Site> sites_;
  std::vector<PimcSweep::Link> links_;
  double scale_ = 1;
  Bits is_heavy_;
  HeavyChains heavy_chains_;
};

}  // namespace kiln
