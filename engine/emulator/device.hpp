#pragma once

#include <array>
#include <limits>
#include <numbers>

#include "embed/chip.hpp"

namespace kiln {

inline constexpr double kDefaultMillikelvin = 12;

// A device's schedule as polynomials in s, with their coefficients by rising power. In GHz,
// A(s) = (1 - s) exp(log_a(s)) and B(s) = b(s). The control bias, which anneal offsets shift, is
// c(s) = s + s (1 - s) c_numerator(s) / c_denominator(s).
struct ScheduleCurves {
  std::array<double, 5> log_a;
  std::array<double, 3> b;
  std::array<double, 4> c_numerator{};
  std::array<double, 2> c_denominator{1, 0};
};
// For a graph that is no known chip. A and B cross at 1.35 GHz near s = 0.3, roughly as on Advantage.
inline constexpr ScheduleCurves kGenericCurves{{3 * std::numbers::ln2, -0.8, -13.2}, {0.25, 2, 5.75}};

// What D-Wave publishes about its annealers. The defaults serve any other graph.
struct Device {
  static constexpr double kCouplerRange = 1;
  // Negative couplers have an extended range, which chains use.
  static constexpr double kNegativeCouplerRange = 2;

  // The range of an anneal's length in microseconds, and the lower end of that for a fast anneal.
  static constexpr double kShortestAnneal = 0.5;
  static constexpr double kLongestAnneal = 2000;
  static constexpr double kShortestFastAnneal = 0.005;
  // The gain on the biases lies within plus and minus this.
  static constexpr double kGainRange = 4;
  // The fastest change of that gain in a microsecond.
  static constexpr double kSteepestGain = 2 * kGainRange / 0.02;
  static constexpr std::size_t kMostGainPoints = 20;
  // The range of an anneal offset. A device has a slightly wider one, which differs from qubit to qubit.
  static constexpr double kLeastOffset = -0.6;
  static constexpr double kMostOffset = 0.5;

  double bias_range = 4;
  // The sum of one qubit's couplers must lie between these.
  double least_total = -std::numeric_limits<double>::infinity();
  double most_total = std::numeric_limits<double>::infinity();
  bool totals_by_half = false;  // Whether that holds for each half of the qubit's length instead.
  ScheduleCurves curves = kGenericCurves;
  double millikelvin = kDefaultMillikelvin;
  // The mutual inductance M_AFM, which sets the pull of a flux bias. The default is Advantage's.
  double picohenry = 1.647;
};

// The 2000Q for Chimera, Advantage for Pegasus and Advantage2 for Zephyr. The curves are minimax fits to the
// published schedules of DW_2000Q_6, Advantage_system4 and Advantage2_system1. They are within 2% of those
// wherever A or B is above 0.05 GHz, and the control bias is within 0.001.
inline Device device_of(const Chip& chip) {
  if (!chip.lattice) return {};
  if (chip.lattice->family == ChipFamily::chimera)
    return {2,
            -9,
            6,
            false,
            {{2.305, -3.865, 8.299, -2.117, -20.404},
             {0.0629, 1.6226, 10.2803},
             {2.3078, -5.8138, -4.6834, -1.9116},
             {1, 9.5}}};
  if (chip.lattice->family == ChipFamily::pegasus)
    return {4,
            -18,
            15,
            false,
            {{2.304, -8.774, 19.103, -31.408},
             {0.2592, 2.4462, 5.7717},
             {4.2378, -8.3069, -2.8667, -2.1941},
             {1, 10.5}},
            15.4};
  return {6,
          -13,
          10,
          true,
          {{2.438, -7.325, 15.656, -23.962},
           {0.5685, 4.0275, 9.8759},
           {4.0847, -5.8302, -5.1119, 1.2922},
           {1, 9.5}},
          18,
          0.528};
}

}  // namespace kiln
