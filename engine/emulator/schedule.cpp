#include "engine/emulator/schedule.hpp"

#include <algorithm>

#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

constexpr double kGigahertzPerMillikelvin = 0.020836619;  // Boltzmann's constant over Planck's.
constexpr int kSchedulePoints = 100;
// The search happens before this; after it, the fluctuations that remain are frozen out.
constexpr double kFreezingPoint = 0.93;

double polynomial_at(std::span<const double> coefficients, double s) {
  double value = 0;
  for (std::size_t power = coefficients.size(); power-- > 0;) value = value * s + coefficients[power];
  return value;
}

}  // namespace

Schedule fitted_schedule(TemperatureRange range, double mean_chain_length, std::size_t slices) {
  const double thermal = 2 * kGigahertzPerMillikelvin * kDefaultMillikelvin * static_cast<double>(slices);
  Schedule schedule;
  for (int point = 0; point <= kSchedulePoints; ++point) {
    const double s = static_cast<double>(point) / kSchedulePoints;
    // A chain tunnels as one, against the coupling between slices of all its qubits. So the field is set
    // for the chain: this is tanh(beta Gamma / P) of a single qubit that would behave the same.
    const double cooling = std::min(s / kFreezingPoint, 1.0);
    const double freezing = std::max(s - kFreezingPoint, 0.0) / (1 - kFreezingPoint);
    const double tunnelling = std::lerp(0.96, 0.7, cooling) * (1 - freezing);
    schedule.push_back({s, thermal * std::atanh(std::pow(tunnelling, 1 / mean_chain_length)),
                        thermal * (1 + 3 * freezing) / range.at(cooling)});
  }
  return schedule;
}

Schedule schedule_of(const ScheduleCurves& curves) {
  Schedule schedule;
  for (int point = 0; point <= kSchedulePoints; ++point) {
    const double s = static_cast<double>(point) / kSchedulePoints;
    schedule.push_back({s, (1 - s) * std::exp(polynomial_at(curves.log_a, s)), polynomial_at(curves.b, s)});
  }
  return schedule;
}

ReducedFields fields_at(const Schedule& schedule, double s, double millikelvin) {
  const auto upper =
      std::lower_bound(schedule.begin() + 1, schedule.end() - 1, s,
                       [](const SchedulePoint& point, double value) { return point.s < value; });
  const SchedulePoint& lower = *(upper - 1);
  const double share = std::clamp((s - lower.s) / (upper->s - lower.s), 0.0, 1.0);
  const double thermal = 2 * kGigahertzPerMillikelvin * millikelvin;
  return {std::lerp(lower.b, upper->b, share) / thermal, std::lerp(lower.a, upper->a, share) / thermal};
}

std::vector<double> anneal_path(std::size_t sweeps, std::optional<double> turning_point,
                                const std::vector<Pause>& pauses) {
  std::vector<double> path;
  for (std::size_t sweep = 1; sweep <= sweeps; ++sweep) {
    const double time = static_cast<double>(sweep) / static_cast<double>(sweeps);
    path.push_back(turning_point ? std::lerp(*turning_point, 1.0, std::abs(2 * time - 1)) : time);
  }
  for (const Pause& pause : pauses) {
    if (pause.s < turning_point.value_or(0))
      throw InputError("a pause lies below the reverse anneal's turning point");
    const auto rising = std::min_element(path.begin(), path.end());
    path.insert(std::lower_bound(rising, path.end(), pause.s), pause.sweeps, pause.s);
  }
  return path;
}

}  // namespace kiln
