#pragma once

#include <string>

#include "engine/emulator/programming.hpp"
#include "engine/emulator/qubit_reads.hpp"

namespace kiln {

// In one connected component.
inline constexpr std::size_t kMostCoherentQubits = 26;

// Why the problem is too large for coherent mode, if it is.
std::optional<std::string> coherent_refusal(const PhysicalProblem& problem);

// Evolves each connected component of `with_errors` by itself, and measures it `reads` times. `start` is by
// qubit, and empty unless the anneal is in reverse. Throws InputError with the refusal, if there is one.
QubitReads anneal_coherently(const ProgrammedProblem& programmed, const PhysicalProblem& with_errors,
                             const EmulatorSettings& settings, std::size_t reads, const Bits& start,
                             std::uint64_t seed, const Stop& stop);

}  // namespace kiln
