#pragma once

#include <cmath>
#include <compare>

namespace kiln {

__extension__ using Int128 = __int128;

// A weight or a sum of weights, held as two doubles (Knuth's two-sum). Its 106 bits keep sums of 64-bit
// integers exact, and unlike long double it behaves the same on every processor.
class Energy {
 public:
  // Sums are exact while their terms span no more bits than this. The rest of the 106 is a margin.
  static constexpr int kExactBits = 100;

  constexpr Energy() = default;
  constexpr Energy(double value) : high_(value) {}  // NOLINT(google-explicit-constructor): lossless

  static Energy from_integer(Int128 value) {
    const auto high = static_cast<double>(value);
    return Energy(high) + static_cast<double>(value - static_cast<Int128>(high));
  }

  // The nearest double, and what that leaves out.
  [[nodiscard]] double value() const { return high_; }
  [[nodiscard]] double remainder() const { return low_; }

  [[nodiscard]] bool is_integer() const {
    return std::abs(high_) < 0x1p120 && high_ == std::trunc(high_) && low_ == std::trunc(low_);
  }
  [[nodiscard]] bool is_multiple_of_power_of_two(int exponent) const {
    const auto is_multiple = [&](double part) {
      const double scaled = std::ldexp(part, -exponent);
      return part == 0 || (scaled != 0 && scaled == std::trunc(scaled));
    };
    return is_multiple(high_) && is_multiple(low_);
  }
  [[nodiscard]] Int128 to_integer() const { return static_cast<Int128>(high_) + static_cast<Int128>(low_); }

  // Exact when the factor is a power of two.
  [[nodiscard]] Energy times(double factor) const { return Energy(high_ * factor) + low_ * factor; }

  // Exact as far as the product fits in 106 bits, and slower.
  [[nodiscard]] Energy exactly_times(double factor) const {
    const double product = high_ * factor;
    return Energy(product) + std::fma(high_, factor, -product) + low_ * factor;
  }

  Energy& operator+=(Energy other) {
    const double sum = high_ + other.high_;
    const double taken = sum - high_;
    const double error = (high_ - (sum - taken)) + (other.high_ - taken) + (low_ + other.low_);
    high_ = sum + error;
    low_ = error - (high_ - sum);
    return *this;
  }

  friend Energy operator+(Energy a, Energy b) { return a += b; }
  friend Energy operator-(Energy a) { return a.times(-1); }
  friend Energy operator-(Energy a, Energy b) { return a += -b; }
  // NOLINTNEXTLINE(modernize-use-nullptr): raised falsely on the generated comparison with 0.
  friend auto operator<=>(const Energy&, const Energy&) = default;

 private:
  double high_ = 0;
  double low_ = 0;
};

}  // namespace kiln
