#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// The problem on `variables`, which are sorted, with all others held at their values in `bits`.
// Its energy differs from the whole problem's by a constant, and by any shifts of its linear weights.
Qubo clamp(const Qubo& qubo, const Bits& bits, const std::vector<Variable>& variables,
           std::span<const double> shifts = {});

// The problem on `variables`, which are sorted, with all others at 0. Unlike clamp it keeps every digit.
Qubo induced_problem(const Qubo& qubo, std::span<const Variable> variables);

// A partition of the variables.
struct Blocks {
  // Variables with the same label, which is below their number, share a block.
  explicit Blocks(std::vector<Variable> labels);

  [[nodiscard]] Variable count() const { return static_cast<Variable>(starts.size() - 1); }
  [[nodiscard]] std::span<const Variable> operator[](Variable block) const {
    return {members.data() + starts[block], members.data() + starts[block + 1]};
  }

  std::vector<Variable> block_of;
  std::vector<Variable> members;  // Block after block.
  std::vector<Variable> starts;
};

// The problem with one variable for each block, which says whether to flip that whole block of `base`.
// Its energy is the change from the energy of `base`.
Qubo contract(const Qubo& qubo, const Bits& base, const Blocks& blocks, const Stop& stop = {});

}  // namespace kiln
