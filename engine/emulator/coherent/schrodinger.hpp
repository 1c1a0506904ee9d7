#pragma once

#include <optional>

#include "engine/emulator/hamiltonian.hpp"
#include "engine/runtime/simd.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

struct FinalDistribution {
  std::vector<float> probabilities;  // Bit q of a setting's index is 1 where qubit q is up.
  double error = 0;              // The total variation distance by which halving the step last changed it.
  double amplitude_updates = 0;  // The effort.
};

// Solves Schrödinger's equation along the ramps, from the ground state of the driver or from the setting
// `start`. The step is halved until the error is within the tolerance. Throws Interrupted on a stop.
FinalDistribution solve_schrodinger(const Hamiltonian& hamiltonian, const std::vector<Ramp>& ramps,
                                    std::optional<std::size_t> start, double tolerance, SimdTarget target,
                                    const Stop& stop);

}  // namespace kiln
