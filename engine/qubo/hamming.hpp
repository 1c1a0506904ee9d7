#pragma once

#include "engine/qubo/solution.hpp"

namespace kiln {

inline std::size_t hamming_distance(const Bits& a, const Bits& b) {
  std::size_t distance = 0;
  for (std::size_t v = 0; v < a.size(); ++v) distance += a[v] ^ b[v];
  return distance;
}

// On a max-cut problem, a solution and its mirror image are the same cut. This is the nearer of the two.
inline Bits mirrored_towards(Bits bits, const Bits& other) {
  if (2 * hamming_distance(bits, other) <= bits.size()) return bits;
  for (std::uint8_t& bit : bits) bit ^= 1;
  return bits;
}

}  // namespace kiln
