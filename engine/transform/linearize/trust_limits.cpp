#include "engine/transform/linearize/trust_limits.hpp"

#include "engine/model/interval.hpp"

namespace kiln {
namespace {

// The range of the coefficients. False claims began near 10^7.
constexpr double kSmallestTrustedCoefficient = 1e-4;
constexpr double kLargestTrustedCoefficient = 5e5;
// The largest ratio of two coefficients in one row.
constexpr double kLargestTrustedRatio = 5e5;
// The largest term or limit of a row. Doubles near it are a hundredth of the solver's tolerance apart.
constexpr double kLargestTrustedActivity = 1e8;

double finite_magnitude(double lower, double upper) {
  return std::max(std::isinf(lower) ? 0 : std::abs(lower), std::isinf(upper) ? 0 : std::abs(upper));
}

// The largest bound, limit or term, leaving out those that are infinite.
double largest_finite_activity(const LinearProgram& program) {
  const auto reach_of = [&](int column) {
    return std::max(finite_magnitude(program.column_lower[column], program.column_upper[column]), 1.0);
  };
  double largest = 0;
  for (int column = 0; column < program.column_count(); ++column)
    largest = std::max(largest, reach_of(column));
  for (int row = 0; row < program.row_count(); ++row)
    largest = std::max(largest, finite_magnitude(program.row_lower[row], program.row_upper[row]));
  for (int at = 0; at < program.entry_count(); ++at)
    largest = std::max(largest, std::abs(program.entry_values[at]) * reach_of(program.entry_columns[at]));
  return largest;
}

Trust trust_of(const LinearProgram& program, bool may_reals_lack_bounds) {
  const double largest = largest_finite_activity(program);
  if (largest >= kLargestProgramNumber) return Trust::numbers_too_large;
  for (int row = 0; row < program.row_count(); ++row) {
    Interval sizes{kInfinity, 0};
    for (int at = program.row_starts[row]; at < program.row_starts[row + 1]; ++at) {
      const double size = std::abs(program.entry_values[at]);
      sizes = {std::min(sizes.lower, size), std::max(sizes.upper, size)};
    }
    if (sizes.lower < kSmallestTrustedCoefficient || sizes.upper > kLargestTrustedCoefficient ||
        sizes.upper > kLargestTrustedRatio * sizes.lower)
      return Trust::awkward_coefficients;
  }
  for (int column = 0; column < program.column_count(); ++column) {
    const double range = program.column_upper[column] - program.column_lower[column];
    if (program.is_integer[column] != 0 ? range > kWidestTrustedRange
                                        : std::isinf(range) && !may_reals_lack_bounds)
      return Trust::wide_ranges;
  }
  return largest > kLargestTrustedActivity ? Trust::wide_ranges : Trust::within_limits;
}

}  // namespace

Trust trust_in(const LinearProgram& program) { return trust_of(program, false); }

Trust trust_beside_reals(const LinearProgram& program) {
  const Trust trust = trust_of(program, true);
  return sizes_of_costs(program).lower < kSmallestTrustedCost ? std::max(trust, Trust::awkward_coefficients)
                                                              : trust;
}

std::string obstacle_of(Trust trust) {
  if (trust == Trust::within_limits) return {};
  return trust == Trust::wide_ranges
             ? "some bounds are missing, or too wide for a proof in floating point"
             : "the coefficients are too large, or too far apart, for a proof in floating point";
}

Interval sizes_of_costs(const LinearProgram& program) {
  Interval sizes{kInfinity, 0};
  for (const std::vector<double>* costs : {&program.costs, &program.square_costs}) {
    for (const double cost : *costs) {
      if (cost != 0) sizes = {std::min(sizes.lower, std::abs(cost)), std::max(sizes.upper, std::abs(cost))};
    }
  }
  return sizes;
}

}  // namespace kiln
