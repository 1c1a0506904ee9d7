#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/runtime/simd.hpp"

namespace kiln {

// Arrays and rows are padded to a multiple of this.
inline constexpr std::size_t kParticleChunk = 64;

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
  float coupling;  // The force of a field of 1.
};

struct ParticleKernels {
  // Moves all particles, writes the indices of those that changed sides, and returns their number.
  std::size_t (*move)(Particles& particles, ParticleStep step, std::uint32_t* crossed);
  // Adds the rows of those that are now set to the fields, and subtracts the others'.
  void (*apply_rows)(Particles& particles, const std::int8_t* matrix, std::span<const std::uint32_t> crossed);
};

ParticleKernels particle_kernels(SimdTarget target);

}  // namespace kiln
