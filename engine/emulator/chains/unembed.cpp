#include "engine/emulator/chains/unembed.hpp"

namespace kiln {

std::optional<Bits> unembed(const Qubo& qubo, std::span<const std::uint32_t> ups,
                            std::span<const std::uint32_t> chain_lengths, BrokenChains rule, Random& random) {
  Bits bits(qubo.size());
  std::vector<Variable> broken;
  for (Variable v = 0; v < qubo.size(); ++v) {
    const bool up = 2 * ups[v] == chain_lengths[v] ? random.coin() : 2 * ups[v] > chain_lengths[v];
    bits[v] = up ? 1 : 0;
    if (ups[v] != 0 && ups[v] != chain_lengths[v]) broken.push_back(v);
  }
  if (rule == BrokenChains::discard && !broken.empty()) return std::nullopt;
  bool moved = rule == BrokenChains::least_energy;
  for (std::size_t round = 0; moved && round <= broken.size(); ++round) {
    moved = false;
    for (const Variable v : broken) {
      if (qubo.flip_cost(bits, v) >= 0) continue;
      bits[v] ^= 1;
      moved = true;
    }
  }
  return bits;
}

}  // namespace kiln
