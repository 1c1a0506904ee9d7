#include "engine/emulator/programming.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace kiln {
namespace {

// The share of uphill flips that are accepted at the start of a fitted schedule.
constexpr double kScheduleHotAcceptance = 0.14;
// That share at the freezing point.
constexpr double kScheduleColdAcceptance = 0.008;
// A chain bound by this many times the starting temperature rarely breaks.
constexpr double kChainStrengthOverHeat = 3;
// What rounding may add to weights that were scaled into range elsewhere.
constexpr double kRangeTolerance = 1e-9;

TemperatureRange useful_temperatures(const Qubo& qubo, const Stop& stop) {
  const Thermometer thermometer(qubo, stop);
  return {thermometer.temperature_at(kScheduleHotAcceptance),
          thermometer.temperature_at(kScheduleColdAcceptance)};
}

// Where chains move as one, strength costs nothing, and a chain must withstand the heat as well.
double automatic_strength(const Ising& logical, const EmulatorSettings& settings, TemperatureRange range) {
  return std::max(torque_compensation(logical),
                  settings.moves_chains() ? kChainStrengthOverHeat * range.hot : 0);
}

std::vector<double> values_on(const std::vector<Qubit>& qubits, const std::vector<double>& by_number) {
  std::vector<double> values;
  values.reserve(qubits.size());
  for (const Qubit q : qubits) values.push_back(q < by_number.size() ? by_number[q] : 0);
  return values;
}

}  // namespace

ProgrammedProblem::ProgrammedProblem(const Qubo& qubo, const std::optional<Hardware>& hardware,
                                     const EmulatorSettings& settings, const Stop& stop)
    : device(hardware ? device_of(hardware->chip) : Device()) {
  if (settings.mode == EmulatorMode::search)
    temperatures = settings.temperatures ? *settings.temperatures : useful_temperatures(qubo, stop);
  embed(qubo, hardware, settings);
  if (settings.moves_chains() && physical.ising.biases.size() == qubo.size())
    take_inferred_chains(qubo, stop);
  fit_ranges(hardware ? &hardware->chip : nullptr, settings);
  choose_schedule(settings);
}

double ProgrammedProblem::mean_chain_length() const {
  return static_cast<double>(std::max<std::size_t>(physical.ising.biases.size(), 1)) /
         static_cast<double>(std::max<std::size_t>(physical.chain_lengths.size(), 1));
}

void ProgrammedProblem::embed(const Qubo& qubo, const std::optional<Hardware>& hardware,
                              const EmulatorSettings& settings) {
  const Ising logical = to_ising(qubo);
  if (hardware) {
    const double automatic = automatic_strength(logical, settings, temperatures);
    const std::vector<double> strengths =
        settings.chain_strengths.empty() ? std::vector{automatic} : settings.chain_strengths;
    chain_strength = std::ranges::min(strengths);
    physical = program_chip(logical, hardware->chip.graph, hardware->chains, strengths);
    has_sound_chains = chain_strength >= automatic || physical.ising.biases.size() == qubo.size();
  } else {
    physical = program_directly(logical);
    has_sound_chains = true;
  }
  if (settings.has_anneal_offsets())
    physical.anneal_offsets = values_on(physical.qubits, settings.anneal_offsets);
  if (settings.has_flux_biases()) physical.flux_biases = values_on(physical.qubits, settings.flux_biases);
}

void ProgrammedProblem::take_inferred_chains(const Qubo& qubo, const Stop& stop) {
  inferred = infer_chains(qubo);
  if (!inferred) return;
  physical = regrouped(physical, *inferred);
  has_sound_chains = inferred->are_strong;
  if (!inferred->are_strong) return;
  // The flips that count are those of whole chains.
  const TemperatureRange whole =
      useful_temperatures(contract(qubo, inferred->unbroken, inferred->blocks, stop), stop);
  temperatures = {whole.hot, std::min(whole.cold, temperatures.cold)};
}

void ProgrammedProblem::fit_ranges(const Chip* chip, const EmulatorSettings& settings) {
  const double excess = excess_over_ranges(physical, chip, settings.gauges > 0);
  const bool fits = excess <= 1 + kRangeTolerance;
  if (!settings.auto_scale && !fits)
    throw InputError(
        fmt::format("without automatic scaling, the weights pass the device's ranges {:.4g} times", excess));
  // Flux biases are not scaled, so the weights beside them stay as they are if they can.
  if (settings.auto_scale && !(fits && settings.has_flux_biases())) scale_down(physical, excess);
}

void ProgrammedProblem::choose_schedule(const EmulatorSettings& settings) {
  const bool follows_device = settings.schedule.empty() && settings.mode != EmulatorMode::search;
  const double of_device = settings.calibration.temperature_factor * device.millikelvin;
  millikelvin = settings.millikelvin.value_or(follows_device ? of_device : kDefaultMillikelvin);
  if (follows_device) {
    schedule = settings.fast_anneal ? fast_schedule_of(device.curves) : schedule_of(device.curves);
  } else if (!settings.schedule.empty()) {
    schedule = settings.schedule;
  } else {
    const bool tunnel_whole = settings.moves_chains() && (!inferred || inferred->are_strong);
    schedule = fitted_schedule({physical.scale * temperatures.hot, physical.scale * temperatures.cold},
                               tunnel_whole ? mean_chain_length() : 1, settings.slices_in_use());
  }
}

double default_chain_strength(const Qubo& qubo, const EmulatorSettings& settings, const Stop& stop) {
  return automatic_strength(to_ising(qubo), settings, useful_temperatures(qubo, stop));
}

}  // namespace kiln
