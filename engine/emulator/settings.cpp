#include "engine/emulator/settings.hpp"

#include <fmt/format.h>

#include "engine/emulator/monte_carlo/pimc_kernel.hpp"
#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

// Search mode is fastest with few Trotter slices.
constexpr std::size_t kSearchSlices = 4;
// The precision of the weights in hardware mode.
constexpr unsigned kHardwareBits = 8;
// The error of every weight in hardware mode, whatever its size.
constexpr double kHardwareNoise = 0.01;
// A flux bias is periodic in the flux quantum, so a larger one means nothing.
constexpr double kFluxBiasRange = 0.5;
// The range of the gain in coherent mode, which need not keep to a device's.
constexpr double kCoherentGainRange = 1e6;
// Times that were added up in decimals may differ by this share, and so may the slopes between them.
constexpr double kTimeTolerance = 1e-9;
// The reads' probabilities are compared in single precision, which can show no smaller error.
constexpr double kLeastCoherentTolerance = 1e-7;

bool has_nonzero(const std::vector<double>& values) {
  return std::ranges::any_of(values, [](double value) { return value != 0; });
}

template <class Number>
void check_range(std::string_view what, Number value, double lowest, double highest) {
  if (!(static_cast<double>(value) >= lowest && static_cast<double>(value) <= highest))
    throw InputError(fmt::format("{} must be from {} to {}, not {}", what, lowest, highest, value));
}

void check_schedule(const Schedule& schedule) {
  for (std::size_t row = 0; row < schedule.size(); ++row) {
    const auto [s, a, b, c] = schedule[row];
    if (!(row == 0 ? s == 0 : s > schedule[row - 1].s) || (row + 1 == schedule.size() && s != 1))
      throw InputError("a schedule's s must rise from 0 to 1");
    if (row > 0 && !(c > schedule[row - 1].c)) throw InputError("a schedule's control bias c must rise");
    check_range("a schedule's A, in GHz,", a, 0, 1e12);
    check_range("a schedule's B, in GHz,", b, 0, 1e12);
  }
}

void check_times(std::string_view what, const Waveform& waveform) {
  bool rises = waveform.size() >= 2 && waveform.front().first == 0;
  for (std::size_t k = 1; k < waveform.size(); ++k)
    rises = rises && waveform[k].first > waveform[k - 1].first;
  if (!rises) throw InputError(fmt::format("{} needs two points or more, with times that rise from 0", what));
}

void check_anneal(const EmulatorSettings& settings) {
  const Waveform& anneal = settings.anneal;
  check_times("the anneal schedule", anneal);
  for (const auto& point : anneal) check_range("the s of the anneal schedule", point.second, 0, 1);
  if (anneal.front().second != (settings.reverse_to ? 1 : 0) || anneal.back().second != 1)
    throw InputError("the anneal schedule must start at s = 0, or at s = 1 in reverse, and end at s = 1");
  const double shortest = settings.mode == EmulatorMode::coherent ? kShortestCoherentAnneal
                          : settings.fast_anneal                  ? Device::kShortestFastAnneal
                                                                  : Device::kShortestAnneal;
  check_range("the annealing time, in microseconds,", anneal.back().first, shortest, Device::kLongestAnneal);
}

void check_gain(const EmulatorSettings& settings) {
  const Waveform& gain = settings.h_gain;
  check_times("the h-gain schedule", gain);
  const double end = settings.anneal.back().first;
  if (!(std::abs(gain.back().first - end) <= kTimeTolerance * end))
    throw InputError(
        fmt::format("the h-gain schedule must end with the anneal, at {} microseconds, not at {}", end,
                    gain.back().first));
  const bool is_device = settings.mode != EmulatorMode::coherent;
  const double range = is_device ? Device::kGainRange : kCoherentGainRange;
  for (const auto& point : gain) check_range("a gain of the h-gain schedule", point.second, -range, range);
  if (!is_device) return;
  check_range("the number of points in the h-gain schedule", gain.size(), 2, Device::kMostGainPoints);
  for (std::size_t k = 1; k < gain.size(); ++k) {
    const double slope = std::abs(gain[k].second - gain[k - 1].second) / (gain[k].first - gain[k - 1].first);
    if (slope > Device::kSteepestGain * (1 + kTimeTolerance))
      throw InputError(
          fmt::format("the h-gain schedule may change by at most {} in a microsecond, not by {:.6g}",
                      Device::kSteepestGain, slope));
  }
}

void check_waveforms(const EmulatorSettings& settings) {
  const bool is_coherent = settings.mode == EmulatorMode::coherent;
  if (settings.anneal.empty()) {
    if (is_coherent || settings.fast_anneal || !settings.h_gain.empty())
      throw InputError("coherent mode, a fast anneal and an h-gain schedule need a time, and not sweeps");
    return;
  }
  check_anneal(settings);
  if (!settings.h_gain.empty()) check_gain(settings);
  if (settings.fast_anneal && !is_coherent &&
      (settings.anneal.size() > 2 || settings.reverse_to || !settings.h_gain.empty()))
    throw InputError(
        "a fast anneal runs straight from s = 0 to 1 and has no h-gain schedule, except in coherent mode");
}

}  // namespace

// A chain tunnels as one only if its qubits share a transverse field.
bool EmulatorSettings::moves_chains() const {
  return mode == EmulatorMode::search && !local_moves_only && !has_anneal_offsets();
}

bool EmulatorSettings::has_anneal_offsets() const { return has_nonzero(anneal_offsets); }

bool EmulatorSettings::has_flux_biases() const { return has_nonzero(flux_biases); }

std::size_t EmulatorSettings::slices_in_use() const {
  return slices.value_or(mode == EmulatorMode::search ? kSearchSlices : calibration.slices);
}

ControlErrors EmulatorSettings::control_errors() const {
  if (mode != EmulatorMode::hardware) return {precision_bits.value_or(0), noise.value_or(0)};
  return {precision_bits.value_or(kHardwareBits), noise.value_or(kHardwareNoise),
          noise ? 0 : calibration.coupler_error};
}

void check_settings(const EmulatorSettings& settings) {
  if (settings.sweeps == 0) throw InputError("a read needs at least one sweep");
  for (const double strength : settings.chain_strengths)
    check_range("the chain strength", strength, 0, 1e300);
  if (settings.slices) check_range("the number of slices", *settings.slices, 1, kMostSlices);
  if (settings.precision_bits) check_range("the precision", *settings.precision_bits, 0, kMostPrecisionBits);
  if (settings.noise) check_range("the noise", *settings.noise, 0, 100);
  if (settings.reverse_to) check_range("the turning point of a reverse anneal", *settings.reverse_to, 0, 1);
  if (settings.millikelvin) check_range("the temperature, in millikelvin,", *settings.millikelvin, 1e-6, 1e6);
  for (const Pause& pause : settings.pauses) {
    check_range("the s of a pause", pause.s, settings.reverse_to.value_or(0), 1);
    check_range("the sweeps of a pause", pause.sweeps, 0, kMostReadsOrSweeps);
  }
  for (const double offset : settings.anneal_offsets)
    check_range("an anneal offset", offset, Device::kLeastOffset, Device::kMostOffset);
  for (const double flux : settings.flux_biases)
    check_range("a flux bias, in flux quanta,", flux, -kFluxBiasRange, kFluxBiasRange);
  check_range("the tolerance", settings.tolerance, kLeastCoherentTolerance, 1);
  if (settings.mode == EmulatorMode::coherent && settings.millikelvin)
    throw InputError("coherent mode simulates a closed system, which has no temperature");
  check_waveforms(settings);
  check_schedule(settings.schedule);
}

}  // namespace kiln
