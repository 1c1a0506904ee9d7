#pragma once

#include <optional>
#include <vector>

#include "engine/emulator/chains/unembed.hpp"
#include "engine/emulator/schedule.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

struct EmulatorSettings {
  // Local moves only, the device's schedule and temperature, and control errors.
  bool hardware_like = false;
  bool local_moves_only = false;  // In search mode too.
  bool auto_scale = true;         // Otherwise the weights must be within the ranges already.
  std::size_t reads = kLanes;
  std::size_t sweeps = 100;
  std::optional<std::size_t> slices;
  // Without it: the device's along with the device's schedule, and otherwise kDefaultMillikelvin.
  std::optional<double> millikelvin;
  Schedule schedule;  // Empty for the mode's own.
  // For a fitted schedule, in the problem's units, if the caller knows better than the thermometer.
  std::optional<TemperatureRange> temperatures;
  std::vector<Pause> pauses;
  std::optional<double> reverse_to;
  std::vector<double>
      path;  // The s of each sweep. If not empty, it takes the place of `sweeps` and `pauses`.
  std::size_t gauges = 0;
  std::optional<double> chain_strength;  // In the units of the problem's Ising form.
  BrokenChains broken_chains = BrokenChains::majority;
  std::optional<unsigned> precision_bits;
  std::optional<double> noise;
  bool polish = false;
  SimdTarget simd = best_simd_target();
};

inline constexpr std::size_t kMostReadsOrSweeps = 10'000'000;
inline constexpr unsigned kMostPrecisionBits = 52;

// Throws InputError, naming the setting that is out of range.
void check_settings(const EmulatorSettings& settings);

struct Read {
  Solution solution;
  std::size_t broken_chains = 0;
};

struct Reads {
  std::vector<Read> kept;  // In the order taken, which the number of threads does not change.
  std::size_t taken = 0;   // Fewer than asked for after a stop.
  std::size_t broken_chains = 0;
  double chain_strength = 0;
  double spin_sweeps = 0;           // The effort: spins in all slices and lanes, times sweeps.
  std::size_t weights = 0;          // On the qubits and couplers.
  std::size_t lost_weights = 0;     // Those that the precision rounded to 0.
  std::size_t inferred_chains = 0;  // In a problem that came embedded.

  [[nodiscard]] double broken_share(std::size_t chains) const {
    return static_cast<double>(broken_chains) / static_cast<double>(std::max<std::size_t>(taken * chains, 1));
  }
};

std::string describe_lost_weights(std::size_t lost, std::size_t all);

struct Hardware {
  const Chip& chip;
  const Embedding& chains;
};

double default_chain_strength(const Qubo& qubo, const EmulatorSettings& settings, const Stop& stop = {});

// Simulated quantum annealing: a classical Monte Carlo simulation. Without hardware, the problem's own
// graph is the hardware. `start` is used by a reverse anneal.
Reads emulate(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings,
              const Bits& start, std::uint64_t seed, const Stop& stop = {});

}  // namespace kiln
