#pragma once

#include <optional>

#include "engine/emulator/monte_carlo/byte_kernel.hpp"
#include "engine/emulator/monte_carlo/thresholds.hpp"
#include "engine/qubo/ising.hpp"

namespace kiln {

// A problem whose weights are small multiples of one unit, as in most spin glasses. Nothing is rounded.
struct ByteWeights {
  // Nothing unless every qubit's field fits a byte, and the kernel takes this many slices.
  static std::optional<ByteWeights> of(const Ising& ising, std::size_t slices);

  double unit = 1;
  std::size_t slices = 0;
  std::vector<ByteSweep::Site> sites;
  std::vector<ByteSweep::Link> links;
};

// The local moves of PathIntegral for such a problem, at over twice the speed.
class BytePathIntegral {
 public:
  // Starts at random, with all slices the same. The weights must outlive this.
  BytePathIntegral(const ByteWeights& weights, std::uint64_t seed, SimdTarget target);

  // `beta` turns the weights into nats, and `transverse` is the transverse field over the temperature.
  void sweep(double beta, double transverse);

  [[nodiscard]] const std::int8_t* spins() const { return spins_.data(); }

 private:
  const ByteWeights& weights_;
  Random random_;
  ByteKernel kernel_;
  Thresholds thresholds_;
  AlignedVector<std::int8_t> spins_;
};

}  // namespace kiln
