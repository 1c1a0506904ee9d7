#include <fmt/format.h>

#include "engine/emulator/emulator.hpp"

namespace kiln {
namespace {

template <class Number>
void check_range(std::string_view what, Number value, double lowest, double highest) {
  if (!(static_cast<double>(value) >= lowest && static_cast<double>(value) <= highest))
    throw InputError(fmt::format("{} must be from {} to {}, not {}", what, lowest, highest, value));
}

void check_schedule(const Schedule& schedule) {
  for (std::size_t row = 0; row < schedule.size(); ++row) {
    const auto [s, a, b] = schedule[row];
    if (!(row == 0 ? s == 0 : s > schedule[row - 1].s) || (row + 1 == schedule.size() && s != 1))
      throw InputError("a schedule's s must rise from 0 to 1");
    check_range("a schedule's A, in GHz,", a, 0, 1e12);
    check_range("a schedule's B, in GHz,", b, 0, 1e12);
  }
}

}  // namespace

void check_settings(const EmulatorSettings& settings) {
  if (settings.sweeps == 0) throw InputError("a read needs at least one sweep");
  if (settings.chain_strength) check_range("the chain strength", *settings.chain_strength, 0, 1e300);
  if (settings.slices) check_range("the number of slices", *settings.slices, 1, kMostSlices);
  if (settings.precision_bits) check_range("the precision", *settings.precision_bits, 0, kMostPrecisionBits);
  if (settings.noise) check_range("the noise", *settings.noise, 0, 100);
  if (settings.reverse_to) check_range("the turning point of a reverse anneal", *settings.reverse_to, 0, 1);
  if (settings.millikelvin) check_range("the temperature, in millikelvin,", *settings.millikelvin, 1e-6, 1e6);
  for (const Pause& pause : settings.pauses) {
    check_range("the s of a pause", pause.s, settings.reverse_to.value_or(0), 1);
    check_range("the sweeps of a pause", pause.sweeps, 0, kMostReadsOrSweeps);
  }
  for (const double s : settings.path) check_range("the s of a sweep", s, 0, 1);
  check_schedule(settings.schedule);
}

}  // namespace kiln
