#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace kiln {

// The values that an integer variable may take: from `lower` to `upper`, in steps.
struct Domain {
  // Stands for a missing bound. No value is larger in magnitude, so a double holds each one exactly.
  static constexpr std::int64_t kNoBound = std::int64_t{1} << 53;

  std::int64_t lower = 0;
  std::int64_t upper = 1;
  std::int64_t step = 1;  // 2 for a spin. A domain with a missing bound has steps of 1.

  static Domain binary() { return {}; }
  static Domain spin() { return {-1, 1, 2}; }
  // The integers between two numbers. A bound of 2^53 - 1 or more in magnitude counts as missing, since that
  // is how dimod writes a missing one.
  static Domain between(double lower, double upper) {
    const auto bound = [](double value) {
      constexpr auto kLargest = static_cast<double>(kNoBound);
      return static_cast<std::int64_t>(std::abs(value) < kLargest - 1 ? value
                                                                      : std::copysign(kLargest, value));
    };
    return {bound(std::ceil(lower)), bound(std::floor(upper))};
  }

  [[nodiscard]] bool has_lower() const { return lower > -kNoBound; }
  [[nodiscard]] bool has_upper() const { return upper < kNoBound; }
  [[nodiscard]] bool is_bounded() const { return has_lower() && has_upper(); }
  [[nodiscard]] bool is_binary() const { return lower == 0 && upper == 1; }
  [[nodiscard]] bool is_fixed() const { return lower == upper; }
  [[nodiscard]] bool has_two_values() const { return upper - lower == step; }
  // One less than the number of values.
  [[nodiscard]] std::int64_t steps() const { return (upper - lower) / step; }
  [[nodiscard]] std::int64_t largest_magnitude() const { return std::max(-lower, upper); }
  [[nodiscard]] bool contains(std::int64_t value) const { return nearest(value) == value; }
  // Of two values that are equally near, the lower.
  [[nodiscard]] std::int64_t nearest(std::int64_t value) const {
    const std::int64_t inside = std::clamp(value, lower, upper);
    return step == 1 ? inside : inside - (inside - lower) % step;
  }

  // Its values from the other's lower bound to that one's upper bound. There must be some.
  [[nodiscard]] Domain within(const Domain& other) const {
    return {nearest(other.lower + step - 1), nearest(other.upper), step};
  }

  bool operator==(const Domain&) const = default;
};

}  // namespace kiln
