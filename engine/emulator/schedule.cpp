#include "engine/emulator/schedule.hpp"

#include <algorithm>

namespace kiln {
namespace {

constexpr int kSchedulePoints = 100;
// The odds of a kink in a fitted schedule, which are tanh(beta Gamma / P), at its start.
constexpr double kFirstTunnelling = 0.92;
// Those odds at the freezing point.
constexpr double kLastTunnelling = 0.65;
// From the freezing point on, the temperature falls by this factor.
constexpr double kFreezingFactor = 4;

double polynomial_at(std::span<const double> coefficients, double s) {
  double value = 0;
  for (std::size_t power = coefficients.size(); power-- > 0;) value = value * s + coefficients[power];
  return value;
}

SchedulePoint interpolated(const Schedule& schedule, double SchedulePoint::*column, double value) {
  const auto upper = std::ranges::lower_bound(schedule.begin() + 1, schedule.end() - 1, value, {}, column);
  const SchedulePoint& below = *(upper - 1);
  const SchedulePoint& above = *upper;
  const double share = std::clamp((value - below.*column) / (above.*column - below.*column), 0.0, 1.0);
  return {std::lerp(below.s, above.s, share), std::lerp(below.a, above.a, share),
          std::lerp(below.b, above.b, share), std::lerp(below.c, above.c, share)};
}

}  // namespace

SchedulePoint point_at(const Schedule& schedule, double s) {
  return interpolated(schedule, &SchedulePoint::s, s);
}

SchedulePoint point_at_control_bias(const Schedule& schedule, double c) {
  return interpolated(schedule, &SchedulePoint::c, c);
}

Schedule fitted_schedule(TemperatureRange range, double mean_chain_length, std::size_t slices) {
  const double thermal = 2 * kGigahertzPerMillikelvin * kDefaultMillikelvin * static_cast<double>(slices);
  Schedule schedule;
  for (int point = 0; point <= kSchedulePoints; ++point) {
    const double s = static_cast<double>(point) / kSchedulePoints;
    // A chain tunnels as one, against the coupling between slices of all its qubits. So the field is set
    // for the chain: this is tanh(beta Gamma / P) of a single qubit that would behave the same.
    const double cooling = std::min(s / kFreezingPoint, 1.0);
    const double freezing = std::max(s - kFreezingPoint, 0.0) / (1 - kFreezingPoint);
    const double tunnelling = std::lerp(kFirstTunnelling, kLastTunnelling, cooling) * (1 - freezing);
    schedule.push_back({s, thermal * std::atanh(std::pow(tunnelling, 1 / mean_chain_length)),
                        thermal * std::lerp(1.0, kFreezingFactor, freezing) / range.at(cooling)});
  }
  return schedule;
}

Schedule schedule_of(const ScheduleCurves& curves) {
  Schedule schedule;
  for (int point = 0; point <= kSchedulePoints; ++point) {
    const double s = static_cast<double>(point) / kSchedulePoints;
    const double bend = polynomial_at(curves.c_numerator, s) / polynomial_at(curves.c_denominator, s);
    schedule.push_back({s, (1 - s) * std::exp(polynomial_at(curves.log_a, s)), polynomial_at(curves.b, s),
                        s + s * (1 - s) * bend});
  }
  return schedule;
}

Schedule fast_schedule_of(const ScheduleCurves& curves) {
  Schedule schedule = schedule_of(curves);
  for (SchedulePoint& point : schedule) point.s = point.c;
  return schedule;
}

}  // namespace kiln
