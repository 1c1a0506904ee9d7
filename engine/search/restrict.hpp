#pragma once

#include <vector>

#include "engine/model/qubo.hpp"
#include "engine/model/stop.hpp"

namespace kiln {

// The problem on `variables`, which are sorted, with all others held at their values in `bits`.
// Its energy differs from the whole problem's by a constant.
Qubo clamp(const Qubo& qubo, const Bits& bits, const std::vector<Variable>& variables);

// A partition of the variables into connected sets.
struct Blocks {
  std::vector<Variable> block_of;
  std::vector<Variable> members;  // Block after block.
  std::vector<Variable> starts{0};

  [[nodiscard]] Variable count() const { return static_cast<Variable>(starts.size() - 1); }
  [[nodiscard]] std::span<const Variable> operator[](Variable block) const {
    return {members.data() + starts[block], members.data() + starts[block + 1]};
  }
};

// The connected components of the couplers for which joined(from, to, weight) holds.
template <class Joined>
Blocks connected_blocks(const Qubo& qubo, Joined joined, const Stop& stop = {}) {
  Blocks blocks;
  blocks.block_of.assign(qubo.size(), kNoVariable);
  blocks.members.reserve(qubo.size());
  for (Variable root = 0; root < qubo.size(); ++root) {
    if (blocks.block_of[root] != kNoVariable) continue;
    const Variable block = blocks.count();
    blocks.block_of[root] = block;
    blocks.members.push_back(root);
    for (std::size_t next = blocks.starts.back(); next < blocks.members.size(); ++next) {
      stop.poll(next);
      const Variable from = blocks.members[next];
      for (const auto [to, weight] : qubo.row(from)) {
        if (blocks.block_of[to] != kNoVariable || !joined(from, to, weight)) continue;
        blocks.block_of[to] = block;
        blocks.members.push_back(to);
      }
    }
    blocks.starts.push_back(static_cast<Variable>(blocks.members.size()));
  }
  return blocks;
}

// The problem with one variable for each block, which says whether to flip that whole block of `base`.
// Its energy is the change from the energy of `base`.
Qubo contract(const Qubo& qubo, const Bits& base, const Blocks& blocks, const Stop& stop = {});

}  // namespace kiln
