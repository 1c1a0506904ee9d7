#include "engine/decompose/transcription.hpp"

namespace kiln {
namespace {

// Flips each connected set of the marked variables, unless that costs something. Taking ties lets a
// solution drift across a plateau.
void flip_marked_regions(const Qubo& qubo, const Bits& is_marked, Bits& bits) {
  Bits is_seen(qubo.size());
  std::vector<Variable> region;
  for (Variable first = 0; first < qubo.size(); ++first) {
    if (is_marked[first] == 0 || is_seen[first] != 0) continue;
    is_seen[first] = 1;
    region.assign(1, first);
    double cost = 0;
    for (std::size_t next = 0; next < region.size(); ++next) {
      const Variable v = region[next];
      double field = qubo.linear(v);
      for (const auto [to, weight] : qubo.row(v)) {
        // Couplers within the region are met from both ends, and each end carries half.
        field += weight * (is_marked[to] != 0 ? 0.5 : bits[to]);
        if (is_marked[to] != 0 && std::exchange(is_seen[to], 1) == 0) region.push_back(to);
      }
      cost += bits[v] != 0 ? -field : field;
    }
    if (cost > 0) continue;
    for (const Variable v : region) bits[v] ^= 1;
  }
}

}  // namespace

Bits transcribe(const Qubo& qubo, Bits start, std::span<const Solution> replies) {
  Bits bits = std::move(start);
  Bits differs(bits.size());
  for (const Solution& reply : replies) {
    for (Variable v = 0; v < bits.size(); ++v) differs[v] = bits[v] ^ reply.bits[v];
    flip_marked_regions(qubo, differs, bits);
  }
  return bits;
}

}  // namespace kiln
