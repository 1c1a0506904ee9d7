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

}  // namespace kiln
