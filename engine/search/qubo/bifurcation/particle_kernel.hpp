#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/runtime/simd.hpp"

namespace kiln {

// Arrays and rows are padded to a multiple of this.
inline constexpr std::size_t kParticleChunk = 256;

// A variable is set while its position is above 0.
struct Particles {
  AlignedVector<float> positions;
  AlignedVector<float> momenta;
  AlignedVector<float> fields;
  AlignedVector<std::int16_t> sums;  // Scratch, and all 0 between calls.
};

struct ParticleStep {
  float time;
  float spring;
  const float* fields;     // As the particles feel them.
  const float* couplings;  // The force of a field of 1 on each.
};

// A row of couplers from -127 to 127. Each word holds one from either half of the row, so that one addition
// serves both.
inline std::int16_t pair_of_couplers(int in_first_half, int in_second_half) {
  return static_cast<std::int16_t>(256 * in_second_half + in_first_half + 128);
}

// A row of couplers that have only two values takes a bit for each. That of column 256 c + 32 j + b is bit j
// of byte 32 c + b, which is the order in which a transposition leaves the sums.
inline std::size_t bit_of_coupler(std::size_t column) {
  return column / kParticleChunk * kParticleChunk + column % 32 * 8 + column % kParticleChunk / 32;
}
struct BitRows {
  const std::uint64_t* words;
  float low;   // The coupler that a bit of 0 stands for,
  float step;  // and what a bit of 1 adds to that.
};

// Those that apply rows add the rows of the particles that are now set to the fields, and subtract the
// others'.
struct ParticleKernels {
  // Moves all particles, writes the indices of those that changed sides, and returns their number.
  std::size_t (*move)(Particles& particles, ParticleStep step, std::uint32_t* crossed);
  void (*apply_pairs)(Particles& particles, const std::int16_t* rows, std::span<const std::uint32_t> crossed);
  // The diagonal, whose bits must be 0, is left out.
  void (*apply_bits)(Particles& particles, BitRows rows, std::span<const std::uint32_t> crossed);
  // Every target sums in the same order.
  float (*dot)(const AlignedVector<float>& a, const AlignedVector<float>& b);
  void (*add_multiple)(AlignedVector<float>& sum, float factor, const AlignedVector<float>& addend);
};

ParticleKernels particle_kernels(SimdTarget target);

}  // namespace kiln
