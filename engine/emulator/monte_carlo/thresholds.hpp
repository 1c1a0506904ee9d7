#pragma once

#include <cstdint>
#include <vector>

#include "engine/runtime/random.hpp"

namespace kiln {

// The quantiles of -ln(u) in fixed point, shuffled, against which the kernel tests its moves.
class Thresholds {
 public:
  static constexpr double kStepsPerNat = 2048;

  Thresholds();

  // kExponentialCount values, and then the first kLanes of them again. Rare moves, such as making a kink
  // among many slices, need finer odds than so few quantiles give, so the tail is drawn afresh each time.
  const std::int16_t* redrawn(Random& random);

 private:
  std::vector<std::int16_t> values_;
};

// Where each window of thresholds begins, by Knuth's 64-bit congruential generator. It is cheap enough for a
// kernel.
class ThresholdWindows {
 public:
  explicit ThresholdWindows(std::uint64_t seed) : state_(seed) {}

  // `count` is a power of two, up to 2^16.
  std::size_t next(std::size_t count) {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    return (state_ >> 48) % count;
  }

 private:
  std::uint64_t state_;
};

}  // namespace kiln
