#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "embed/chip.hpp"

namespace kiln {

using Chain = std::vector<Qubit>;
// The chain of each vertex of the source graph.
using Embedding = std::vector<Chain>;

struct ChainStatistics {
  std::size_t longest = 0;
  std::size_t qubits = 0;

  void add_chain(std::size_t length) {
    longest = std::max(longest, length);
    qubits += length;
  }
  // The shorter longest chain wins, then the fewer qubits.
  [[nodiscard]] bool is_better_than(const ChainStatistics& other) const {
    return std::pair(longest, qubits) < std::pair(other.longest, other.qubits);
  }
};

ChainStatistics chain_statistics(const Embedding& embedding);

inline bool are_coupled(const Chain& one, const Chain& other, const Graph& graph) {
  return std::ranges::any_of(one, [&](Qubit a) {
    return std::ranges::any_of(other, [&](Qubit b) { return graph.has_edge(a, b); });
  });
}

// An empty embedding stands for none.
bool is_better(const Embedding& candidate, const Embedding& incumbent);

// Why this is no minor embedding, or nothing if it is one. Shares no code with the methods that embed.
// Messages call vertex v `names[v]`, if names are given.
std::optional<std::string> embedding_fault(const Graph& source, const Chip& chip, const Embedding& embedding,
                                           std::span<const Vertex> names = {});

}  // namespace kiln
