#pragma once

#include <Eigen/Eigenvalues>

#include "engine/emulator/hamiltonian.hpp"

// Dense matrices, against which the emulator is tested.
namespace kiln {

using Distribution = std::vector<double>;

inline double spin_of(std::size_t state, std::size_t qubit) { return (state >> qubit & 1) != 0 ? 1 : -1; }

inline double classical_energy(const Ising& ising, std::size_t state) {
  double energy = 0;
  for (std::size_t q = 0; q < ising.biases.size(); ++q) energy += ising.biases[q] * spin_of(state, q);
  for (const auto& [a, b, strength] : ising.couplings)
    energy += strength * spin_of(state, a) * spin_of(state, b);
  return energy;
}

inline double total_variation(const Distribution& a, const Distribution& b) {
  double total = 0;
  for (std::size_t state = 0; state < a.size(); ++state) total += std::abs(a[state] - b[state]) / 2;
  return total;
}

inline Eigen::MatrixXd dense_matrix(const TransverseIsing& terms) {
  const Eigen::Index states = Eigen::Index{1} << terms.transverse.size();
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(states, states);
  for (Eigen::Index state = 0; state < states; ++state) {
    matrix(state, state) = classical_energy(terms.ising, state);
    for (std::size_t q = 0; q < terms.transverse.size(); ++q)
      matrix(state, state ^ Eigen::Index{1} << q) = -terms.transverse[q];
  }
  return matrix;
}

}  // namespace kiln
