#pragma once

#include <string_view>
#include <vector>

#include "engine/emulator/device.hpp"
#include "engine/qubo/temperature.hpp"

namespace kiln {

inline constexpr double kGigahertzPerMillikelvin = 0.020836619;  // Boltzmann's constant over Planck's.

// H(s) = -A(s)/2 sum sigma_x + B(s)/2 H_problem, in GHz: the convention of D-Wave's published schedules.
struct SchedulePoint {
  double s = 0;
  double a = 0;
  double b = 0;
  double c = s;  // The control bias, on which A and B depend. An anneal offset is added to it.
};
// By rising s, from 0 to 1; linear in between.
using Schedule = std::vector<SchedulePoint>;

// The point at which s has this value, or the nearer end.
SchedulePoint point_at(const Schedule& schedule, double s);
// The same for the control bias.
SchedulePoint point_at_control_bias(const Schedule& schedule, double c);

// A fitted schedule searches before this s. After it, the fluctuations that remain are frozen out.
inline constexpr double kFreezingPoint = 0.95;

// Fitted to one problem, at the default temperature. `range` is in the hardware's units.
Schedule fitted_schedule(TemperatureRange range, double mean_chain_length, std::size_t slices);

// How users ask for kGenericCurves on any chip.
inline constexpr std::string_view kGenericScheduleName = "generic";

Schedule schedule_of(const ScheduleCurves& curves);
// In a fast anneal it is the control bias that rises evenly.
Schedule fast_schedule_of(const ScheduleCurves& curves);

}  // namespace kiln
