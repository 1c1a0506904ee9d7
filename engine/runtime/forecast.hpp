#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "engine/runtime/stop.hpp"

namespace kiln {

// Whether the clock is sure to end a run, and if so after how many more steps. Only then may the clock steer
// the search, since a run that it does not end must repeat bit for bit.
class Forecast {
 public:
  void steps_done(std::uint64_t count) {
    const double now = watch_.seconds();
    const double kept = std::pow(kMemory, count);
    steps_ = kept * steps_ + static_cast<double>(count);
    seconds_ = kept * seconds_ + now - std::exchange(last_, now);
  }

  // `steps_allowed` is how many the run may still take by its other limits.
  [[nodiscard]] std::optional<double> steps_left(const Stop& stop, std::uint64_t steps_allowed) const {
    if (steps_ < kLeastSteps) return std::nullopt;
    const double left = stop.seconds_left() * steps_ / seconds_;
    if (static_cast<double>(steps_allowed) < kMarginSteps + kMarginFactor * left) return std::nullopt;
    return left;
  }

 private:
  // The pace is a moving average over about a hundred steps, and means nothing before a few.
  static constexpr double kMemory = 0.99;
  static constexpr double kLeastSteps = 4;
  // The other limits must be this far beyond the clock's for no change of pace to matter.
  static constexpr double kMarginSteps = 1000;
  static constexpr double kMarginFactor = 4;

  Stopwatch watch_;
  double last_ = 0;
  double steps_ = 0;
  double seconds_ = 0;
};

}  // namespace kiln
