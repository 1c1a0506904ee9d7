#pragma once

#include <bit>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// In a sweep, a row that reads the one just before it must wait for that. On a lattice in its natural order
// every row does. Variables of one colour are not neighbours, so the processor can overlap their rows.
//
// Each variable gets the least colour that no earlier neighbour has. Any that are left over share the last.
inline std::vector<std::uint8_t> greedy_colours(const Qubo& qubo) {
  constexpr int kLastColour = 63;
  std::vector<std::uint8_t> colours(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    std::uint64_t taken = 0;
    for (const Variable to : qubo.neighbours(v).first(qubo.lower_degree(v)))
      taken |= std::uint64_t{1} << colours[to];
    colours[v] = static_cast<std::uint8_t>(std::min(std::countr_one(taken), kLastColour));
  }
  return colours;
}

}  // namespace kiln
