#pragma once

#include <complex>

#include "engine/runtime/simd.hpp"

namespace kiln {

// Complex numbers, with their real and imaginary parts in separate arrays.
struct Amplitudes {
  double* real;
  double* imaginary;

  [[nodiscard]] Amplitudes from(std::size_t first) const { return {real + first, imaginary + first}; }
};

// The kernels work on whole vectors of up to 2^this doubles, so no state has fewer qubits.
inline constexpr std::size_t kQubitsInVector = 2;
// So many qubits are rotated in registers, in one pass over the memory.
inline constexpr std::size_t kQubitsInPass = 3;

// A rotation turns the values a and b of two states that differ in one qubit into a + t b and b - t a, where
// t is that qubit's tangent.
struct RotationPass {
  double* values;
  std::size_t first_qubit;  // At least kQubitsInVector.
  std::size_t qubits;       // Up to kQubitsInPass.
  const double* tangents;   // Of those qubits.
  // It goes over this many settings of the qubits below those, and this many of the qubits above.
  std::size_t settings_below;
  std::size_t settings_above;
};

struct StateKernels {
  // Sets each of 2^qubits entries to `first` times the factors of the qubits that are set in its index.
  void (*multiply_out)(Amplitudes table, std::complex<double> first, const std::complex<double>* factors,
                       std::size_t qubits);
  // product = a * b, entry by entry. `product` may be `a`.
  void (*multiply)(Amplitudes product, Amplitudes a, Amplitudes b, std::size_t count);
  // Rotates the lowest kQubitsInVector qubits.
  void (*rotate_lowest)(double* values, std::size_t count, const double* tangents);
  void (*rotate)(const RotationPass& pass);
};

StateKernels state_kernels(SimdTarget target);

}  // namespace kiln
