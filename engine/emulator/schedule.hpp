#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "engine/emulator/device.hpp"
#include "engine/emulator/monte_carlo/path_integral.hpp"
#include "engine/qubo/temperature.hpp"

namespace kiln {

// H(s) = -A(s)/2 sum sigma_x + B(s)/2 H_problem, in GHz: the convention of D-Wave's published schedules.
struct SchedulePoint {
  double s = 0;
  double a = 0;
  double b = 0;
};
// By rising s, from 0 to 1; linear in between.
using Schedule = std::vector<SchedulePoint>;

// Fitted to one problem, at the default temperature. `range` is in the hardware's units.
Schedule fitted_schedule(TemperatureRange range, double mean_chain_length, std::size_t slices);

// How users ask for kGenericCurves on any chip.
inline constexpr std::string_view kGenericScheduleName = "generic";

Schedule schedule_of(const ScheduleCurves& curves);

ReducedFields fields_at(const Schedule& schedule, double s, double millikelvin);

struct Pause {
  double s = 0;
  std::size_t sweeps = 0;
};

// The value of s in each sweep: from 0 to 1, or from 1 back to a turning point and on to 1 again.
std::vector<double> anneal_path(std::size_t sweeps, std::optional<double> turning_point,
                                const std::vector<Pause>& pauses);

}  // namespace kiln
