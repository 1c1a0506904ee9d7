#pragma once

#include <optional>
#include <vector>

#include "engine/emulator/calibration.hpp"
#include "engine/emulator/chains/physical.hpp"
#include "engine/emulator/chains/unembed.hpp"
#include "engine/emulator/schedule.hpp"
#include "engine/emulator/waveform.hpp"
#include "engine/runtime/simd.hpp"

namespace kiln {

enum class EmulatorMode {
  search,    // Monte Carlo with every move that helps, on a schedule that is fitted to the problem.
  hardware,  // Monte Carlo of single qubits, with the device's schedule, temperature and control errors.
  coherent,  // Schrödinger's equation, with the device's schedule.
};

struct Pause {
  double s = 0;
  std::size_t sweeps = 0;
};

struct EmulatorSettings {
  EmulatorMode mode = EmulatorMode::search;
  bool local_moves_only = false;  // For search mode.
  bool auto_scale = true;         // Otherwise the weights must be within the ranges already.
  std::size_t reads = kLanes;
  std::size_t sweeps = 100;
  std::optional<std::size_t> slices;
  // Without it: the device's, as calibrated, along with the device's schedule, and otherwise
  // kDefaultMillikelvin.
  std::optional<double> millikelvin;
  Schedule schedule;  // Empty for the mode's own.
  // For a fitted schedule, in the problem's units, if the caller knows better than the thermometer.
  std::optional<TemperatureRange> temperatures;
  std::vector<Pause> pauses;
  std::optional<double> reverse_to;
  // s against time. If it is not empty, it takes the place of `sweeps` and `pauses`. Coherent mode, a gain
  // and a fast anneal need it.
  Waveform anneal;
  Waveform h_gain;  // What the biases are multiplied by, against time. Empty for 1.
  // These two are by the qubit's number on the chip, or by variable if there is none. Those left out are 0.
  std::vector<double> anneal_offsets;
  std::vector<double> flux_biases;  // In flux quanta.
  bool fast_anneal = false;
  // For coherent mode: the total variation distance allowed from the exact distribution of the reads.
  double tolerance = 1e-3;
  std::size_t gauges = 0;
  // In the units of the problem's Ising form: one for all chains, or one for each. Empty for automatic.
  std::vector<double> chain_strengths;
  BrokenChains broken_chains = BrokenChains::majority;
  std::optional<unsigned> precision_bits;
  std::optional<double> noise;
  bool polish = false;
  Calibration calibration;
  SimdTarget simd = best_simd_target();

  [[nodiscard]] bool moves_chains() const;
  [[nodiscard]] bool has_anneal_offsets() const;
  [[nodiscard]] bool has_flux_biases() const;
  // These two are as set, or else the mode's own.
  [[nodiscard]] std::size_t slices_in_use() const;
  [[nodiscard]] ControlErrors control_errors() const;
};

inline constexpr std::size_t kMostReadsOrSweeps = 10'000'000;
inline constexpr unsigned kMostPrecisionBits = 52;
// In microseconds.
inline constexpr double kShortestCoherentAnneal = 0.001;
// The microseconds of a coherent anneal if none are given. A device stays coherent for about so long.
inline constexpr double kUsualCoherentAnneal = 0.02;
// Search mode has no time of its own. This makes the usual anneal of 20 microseconds 1000 sweeps.
inline constexpr double kSearchSweepsPerMicrosecond = 50;

// Throws InputError, naming the setting that is out of range.
void check_settings(const EmulatorSettings& settings);

}  // namespace kiln
