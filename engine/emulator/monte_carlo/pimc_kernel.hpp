#pragma once

#include <cstdint>

#include "engine/runtime/simd.hpp"

namespace kiln {

// The limits under which the kernel's 16-bit arithmetic decides every move exactly.
inline constexpr int kLargestPimcField = 11000;  // Of one qubit, or of one chain from outside.
inline constexpr int kMostUnitsPerNat = 511;
inline constexpr int kMostCostShift = 14;
inline constexpr std::size_t kMostSlices = 128;

struct MoveSet {
  bool local = true;      // One qubit in one slice.
  bool chain = true;      // One chain in one slice.
  bool worldline = true;  // One chain in all slices.
};

template <class Number>
struct TunnellingCosts {
  Number kinks;      // Of leaving both neighbouring slices.
  Number worldline;  // Added to every move of a whole worldline, in both directions, to make it rarer.
};

// Spins are laid out [qubit][slice][lane], with -1 for up and 0 for down. Qubits come chain by chain.
struct PimcSweep {
  struct Link {
    std::uint32_t spin_offset;
    std::uint32_t weight;  // Twice J, in both halves.
  };
  struct Site {
    std::uint32_t outer_links;  // To other chains; they come first.
    std::uint32_t inner_links;
    std::uint32_t outer_bias;  // The field with all those neighbours down, in both halves.
    std::uint32_t inner_bias;
  };

  const Site* sites;
  const Link* links;
  const std::uint32_t* chain_lengths;
  const std::uint8_t* is_skipped;  // By chain. Those that are have no links.
  std::size_t chains;
  std::size_t slices;
  MoveSet moves;

  // Weights keep their full precision. When it is hot, costs are divided by 2^shift after `dither` is added.
  int shift;
  std::int16_t dither;
  const TunnellingCosts<std::int16_t>* tunnelling;
  std::size_t tunnelling_stride;  // From qubit to qubit; 0 if all share the first entry.
  std::int16_t threshold_scale;
  const std::int16_t* thresholds;  // kExponentialCount + kLanes values, in 1/2048 nats.
  std::uint64_t seed;

  std::int16_t* spins;
  std::int16_t* scratch;  // 3 * slices * kLanes values.
};

using PimcKernel = void (*)(const PimcSweep&);
PimcKernel pimc_kernel(SimdTarget target);

}  // namespace kiln
