#pragma once

#include "engine/emulator/chains/physical.hpp"
#include "engine/emulator/settings.hpp"

namespace kiln {

struct Hardware {
  const Chip& chip;
  const Embedding& chains;
};

// A problem as the device holds it before an anneal, but for the control errors.
struct ProgrammedProblem {
  // Without hardware, the problem's own graph is the hardware.
  ProgrammedProblem(const Qubo& qubo, const std::optional<Hardware>& hardware,
                    const EmulatorSettings& settings, const Stop& stop);

  Device device;
  PhysicalProblem physical;
  double chain_strength = 0;               // That of the weakest chain.
  std::optional<InferredChains> inferred;  // In a problem that came embedded.
  // Whether the chains would hardly ever break before the fluctuations freeze out.
  bool has_sound_chains = false;
  TemperatureRange temperatures;  // Of search mode, in the problem's units.
  Schedule schedule;
  double millikelvin = 0;

  [[nodiscard]] double mean_chain_length() const;

 private:
  void embed(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings);
  void take_inferred_chains(const Qubo& qubo, const Stop& stop);
  void fit_ranges(const Chip* chip, const EmulatorSettings& settings);
  void choose_schedule(const EmulatorSettings& settings);
};

double default_chain_strength(const Qubo& qubo, const EmulatorSettings& settings, const Stop& stop = {});

}  // namespace kiln
