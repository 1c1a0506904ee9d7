#pragma once

#include "engine/emulator/hamiltonian.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// The energy of every setting. Bit q of its index is 1 where qubit q is up.
std::vector<double> classical_energies(const Ising& ising);

// The lowest eigenvalues of one Hamiltonian after another. Each search starts from the states of the last.
class LowestLevels {
 public:
  LowestLevels(std::size_t levels, const Stop& stop) : levels_(levels), stop_(stop) {}

  // Rising, each as often as it is degenerate. Throws SamplerError if they do not converge.
  std::vector<double> of(const TransverseIsing& terms);

 private:
  std::size_t levels_;
  const Stop& stop_;
  Random random_{1};
  std::vector<double> states_;  // One after another.
};

}  // namespace kiln
