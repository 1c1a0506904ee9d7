#pragma once

#include "engine/emulator/emulator.hpp"
#include "tools/frobenius/semigroup/sampled/sampling.hpp"

namespace kiln {

// Tabu runs or reads for a QUBO, in the lattice encoding, where far more of them are right than in the
// others.
inline constexpr std::size_t kLatticeSamples = 4;

QuboSolver tabu_solver(Encoding encoding);
QuboSolver anneal_solver(Chip target, const EmulatorSettings& base);

}  // namespace kiln
