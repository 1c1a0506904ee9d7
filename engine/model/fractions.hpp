#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

// Finds the fractions that some doubles stand for.
namespace kiln {

// No larger denominator is sought.
inline constexpr std::int64_t kLargestDenominator = 1'000'000;

// By continued fractions. 0 if the value is not within that relative error of a fraction.
inline std::int64_t denominator_of(double value, double relative_error) {
  double previous = 0;
  double denominator = 1;
  for (double rest = value; denominator <= kLargestDenominator;) {
    const double scaled = value * denominator;
    if (std::abs(scaled - std::round(scaled)) <= relative_error * std::abs(scaled))
      return static_cast<std::int64_t>(denominator);
    rest = 1 / (rest - std::floor(rest));
    previous = std::exchange(denominator, std::floor(rest) * denominator + previous);
  }
  return 0;
}

struct Fractions {
  std::vector<double> numerators;  // Whole numbers.
  double denominator = 1;
};

// Takes numbers from a solver in floating point, and guesses the exact ones. The guess must be checked.
inline std::optional<Fractions> as_fractions(std::vector<double> values) {
  // How far such a number can be from the exact one, relative to the largest of them.
  constexpr double kSolverError = 1e-12;
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  std::int64_t common = 1;
  for (const double value : values) {
    if (std::abs(value) <= kSolverError * largest) continue;
    common = std::lcm(common, denominator_of(value, kSolverError * largest / std::abs(value)));
    if (common == 0 || common > kLargestDenominator) return std::nullopt;
  }
  for (double& value : values) value = std::round(value * static_cast<double>(common));
  return Fractions{std::move(values), static_cast<double>(common)};
}

}  // namespace kiln
