#include "engine/emulator/monte_carlo/sweep_plan.hpp"

#include <algorithm>

namespace kiln {
namespace {

// One sweep of hardware mode spans at most this much of s, so that the freeze-out is resolved.
constexpr double kLongestStepInS = 0.01;
// The same for the gain on the biases.
constexpr double kLongestStepInGain = 0.05;

// From 0 to 1, or from 1 back to a turning point and on to 1 again.
SweepPlan counted_sweeps(const EmulatorSettings& settings) {
  const std::optional<double>& turning_point = settings.reverse_to;
  SweepPlan plan;
  for (std::size_t sweep = 1; sweep <= settings.sweeps; ++sweep) {
    const double time = static_cast<double>(sweep) / static_cast<double>(settings.sweeps);
    plan.push_back({{turning_point ? std::lerp(*turning_point, 1.0, std::abs(2 * time - 1)) : time}});
  }
  const auto s_of = [](const PlannedSweep& sweep) { return sweep.controls.s; };
  for (const Pause& pause : settings.pauses) {
    if (pause.s < turning_point.value_or(0))
      throw InputError("a pause lies below the reverse anneal's turning point");
    const auto rising = std::ranges::min_element(plan, {}, s_of);
    plan.insert(std::ranges::lower_bound(rising, plan.end(), pause.s, {}, s_of), pause.sweeps, {{pause.s}});
  }
  return plan;
}

SweepPlan evenly_timed_sweeps(const EmulatorSettings& settings) {
  const double length = settings.anneal.back().first;
  const auto sweeps = static_cast<std::size_t>(std::lround(kSearchSweepsPerMicrosecond * length));
  SweepPlan plan;
  for (std::size_t sweep = 1; sweep <= sweeps; ++sweep) {
    const double time = length * static_cast<double>(sweep) / static_cast<double>(sweeps);
    plan.push_back({controls_at(settings.anneal, settings.h_gain, time)});
  }
  return plan;
}

// Each sweep lasts until the qubit with the highest rate is due for an attempt to tunnel.
SweepPlan sweeps_at_device_rate(const ProgrammedProblem& problem, const EmulatorSettings& settings) {
  const std::vector<double>& offsets = problem.physical.anneal_offsets;
  const double least_offset = offsets.empty() ? 0 : std::ranges::min(offsets);
  SweepPlan plan;
  for (const Ramp& ramp : ramps_of(settings.anneal, settings.h_gain)) {
    const double duration = settings.calibration.sweeps_per_microsecond * ramp.microseconds;
    const double least_sweeps = std::max({1.0, std::abs(ramp.to.s - ramp.from.s) / kLongestStepInS,
                                          std::abs(ramp.to.h_gain - ramp.from.h_gain) / kLongestStepInGain});
    for (double done = 0; done < 1;) {
      const double c = point_at(problem.schedule, ramp.at(done).s).c;
      const double a = point_at_control_bias(problem.schedule, c + least_offset).a;
      const double step = 1 / std::max(least_sweeps, duration * share_of_full_rate(a, settings.calibration));
      const double next = std::min(done + step, 1.0);
      plan.push_back({ramp.at((done + next) / 2), duration * (next - done)});
      done = next;
    }
  }
  return plan;
}

}  // namespace

double share_of_full_rate(double a, const Calibration& calibration) {
  const double ratio = a / calibration.peak_gigahertz;
  const double square = ratio * ratio;
  return 3 * square / (2 + square * square * square);
}

SweepPlan plan_sweeps(const ProgrammedProblem& problem, const EmulatorSettings& settings) {
  if (settings.anneal.empty()) return counted_sweeps(settings);
  return settings.mode == EmulatorMode::search ? evenly_timed_sweeps(settings)
                                               : sweeps_at_device_rate(problem, settings);
}

}  // namespace kiln
