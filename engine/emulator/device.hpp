#pragma once

#include <array>
#include <limits>
#include <numbers>

#include "embed/chip.hpp"

namespace kiln {

inline constexpr double kDefaultMillikelvin = 12;

// A device's schedule as two polynomials in s, with their coefficients by rising power. In GHz,
// A(s) = (1 - s) exp(log_a(s)) and B(s) = b(s).
struct ScheduleCurves {
  std::array<double, 5> log_a;
  std::array<double, 3> b;
};
// For a graph that is no known chip. A and B cross at 1.35 GHz near s = 0.3, roughly as on Advantage.
inline constexpr ScheduleCurves kGenericCurves{{3 * std::numbers::ln2, -0.8, -13.2}, {0.25, 2, 5.75}};

// What D-Wave publishes about its annealers. The defaults serve any other graph.
struct Device {
  static constexpr double kCouplerRange = 1;
  // Negative couplers have an extended range, which chains use.
  static constexpr double kNegativeCouplerRange = 2;

  double bias_range = 4;
  // The sum of one qubit's couplers must lie between these.
  double least_total = -std::numeric_limits<double>::infinity();
  double most_total = std::numeric_limits<double>::infinity();
  bool totals_by_half = false;  // Whether that holds for each half of the qubit's length instead.
  ScheduleCurves curves = kGenericCurves;
  double millikelvin = kDefaultMillikelvin;
};

// The 2000Q for Chimera, Advantage for Pegasus and Advantage2 for Zephyr. The curves are minimax fits to the
// published schedules of DW_2000Q_6, Advantage_system4 and Advantage2_system1. They are within 2% of those
// wherever A or B is above 0.05 GHz.
inline Device device_of(const Chip& chip) {
  if (!chip.lattice) return {};
  if (chip.lattice->family == ChipFamily::chimera)
    return {2, -9, 6, false, {{2.305, -3.865, 8.299, -2.117, -20.404}, {0.0629, 1.6226, 10.2803}}};
  if (chip.lattice->family == ChipFamily::pegasus)
    return {4, -18, 15, false, {{2.304, -8.774, 19.103, -31.408}, {0.2592, 2.4462, 5.7717}}, 15.4};
  return {6, -13, 10, true, {{2.438, -7.325, 15.656, -23.962}, {0.5685, 4.0275, 9.8759}}, 18};
}

}  // namespace kiln
