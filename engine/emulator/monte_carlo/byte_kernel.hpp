#pragma once

#include <cstdint>

#include "engine/runtime/simd.hpp"

namespace kiln {

// The thresholds that one sweep draws from. They are scaled afresh for each, so they are few.
inline constexpr std::size_t kByteThresholds = 512;

// A sweep of local moves over lone qubits whose fields fit a byte. Spins are laid out [qubit][slice][lane],
// with -1 for up and 0 for down.
struct ByteSweep {
  struct Link {
    std::uint32_t spin_offset;
    std::uint32_t weight;  // Twice J, in each byte.
  };
  struct Site {
    std::uint32_t links;
    std::uint32_t bias;  // The field with all neighbours down, in each byte.
  };

  const Site* sites;
  const Link* links;
  std::size_t qubits;
  std::size_t slices;  // 2 or 4.

  const std::int16_t* thresholds;  // kByteThresholds + kLanes of them.
  float threshold_scale;           // From their units to those of the weights.
  float kink_cost;                 // Of leaving both neighbouring slices, in the units of the weights.
  std::uint64_t seed;

  std::int8_t* spins;
};

using ByteKernel = void (*)(const ByteSweep&);
ByteKernel byte_kernel(SimdTarget target);

}  // namespace kiln
