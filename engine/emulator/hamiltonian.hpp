#pragma once

#include "engine/emulator/chains/physical.hpp"
#include "engine/emulator/schedule.hpp"
#include "engine/emulator/waveform.hpp"

namespace kiln {

// sum h_i sigma_z_i + sum J_ij sigma_z_i sigma_z_j - sum transverse_i sigma_x_i, in GHz.
struct TransverseIsing {
  Ising ising;
  std::vector<double> transverse;
};

// What the schedule and the controls make of a problem, as in D-Wave's manual. Every mode of the emulator and
// the spectrum follow it. The problem and the schedule must outlive this.
class Hamiltonian {
 public:
  Hamiltonian(const PhysicalProblem& problem, const Schedule& schedule, const Device& device);

  [[nodiscard]] std::size_t qubits() const { return problem_.ising.biases.size(); }
  // The result is good until the next call.
  const TransverseIsing& at(Controls controls);

 private:
  const PhysicalProblem& problem_;
  const Schedule& schedule_;
  double flux_pull_;  // The GHz of one flux quantum, where B is 1 GHz.
  TransverseIsing terms_;
  std::vector<double> roots_of_b_;  // By qubit. Its persistent current is in proportion to this.
};

}  // namespace kiln
