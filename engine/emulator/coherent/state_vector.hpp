#pragma once

#include <array>
#include <span>

#include "engine/emulator/coherent/state_kernel.hpp"
#include "engine/qubo/ising.hpp"

namespace kiln {

// The amplitudes of all settings of some qubits. Bit q of a setting's index is 1 where qubit q is up.
//
// Each qubit is held a quarter turn about z from the usual frame. That changes no probability, and makes the
// transverse field sigma_y, whose rotations are real and so act on the real and the imaginary parts alike.
class StateVector {
 public:
  // Loops over fewer qubits than this are too short to share among threads.
  static constexpr std::size_t kLeastParallelQubits = 14;

  StateVector(std::size_t qubits, SimdTarget target);

  void set_ground_state_of_driver();
  void set_basis_state(std::size_t index);

  // Evolves under the Ising terms alone, and then under the transverse fields alone. These are in GHz.
  void evolve(const Ising& ising, double ising_nanoseconds, std::span<const double> transverse,
              double transverse_nanoseconds);

  [[nodiscard]] double probability(std::size_t index) const {
    return real_[index] * real_[index] + imaginary_[index] * imaginary_[index];
  }

 private:
  using Complex = std::complex<double>;
  // The state is cut into blocks of up to this many qubits, which fit the first cache.
  static constexpr std::size_t kBlockQubits = 10;
  static constexpr std::size_t kBlockSize = std::size_t{1} << kBlockQubits;

  // The phase that a setting gains when both of two qubits are up.
  struct PairFactor {
    Variable lower;
    Variable higher;
    Complex factor;
  };
  struct BlockTable {
    alignas(64) std::array<double, kBlockSize> real;
    alignas(64) std::array<double, kBlockSize> imaginary;

    Amplitudes amplitudes() { return {real.data(), imaginary.data()}; }
  };

  Amplitudes amplitudes() { return {real_.data(), imaginary_.data()}; }
  void set_factors(const Ising& ising, double nanoseconds);
  void tabulate_within_block();
  void evolve_block(std::size_t first);
  void evolve_part(std::size_t first, std::size_t qubits);

  std::size_t qubits_;
  std::size_t padded_qubits_;  // A lone qubit gets a second, which stays down.
  std::size_t block_qubits_;
  StateKernels kernels_;
  AlignedVector<double> real_;
  AlignedVector<double> imaginary_;

  // These describe the step in hand.
  std::vector<Complex> own_factors_;  // The phase that a setting gains when one qubit is up.
  std::vector<PairFactor> pairs_within_block_;
  std::vector<PairFactor> other_pairs_;
  std::vector<double> tangents_;
  double cosines_ = 1;         // The product of those that were left out of the rotations.
  BlockTable within_block_{};  // The product of all factors whose qubits are in the block.
};

}  // namespace kiln
