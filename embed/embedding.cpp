#include "embed/embedding.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace kiln {
namespace {

bool chain_is_connected(const Chain& chain, const Graph& hardware, const std::vector<Vertex>& owner,
                        std::vector<bool>& reached) {
  Chain found{chain.front()};
  reached[chain.front()] = true;
  for (std::size_t next = 0; next < found.size(); ++next) {
    for (const Qubit other : hardware.neighbours(found[next])) {
      if (owner[other] != owner[chain.front()] || reached[other]) continue;
      reached[other] = true;
      found.push_back(other);
    }
  }
  return found.size() == chain.size();
}

}  // namespace

ChainStatistics chain_statistics(const Embedding& embedding) {
  ChainStatistics statistics;
  for (const Chain& chain : embedding) {
    statistics.longest = std::max(statistics.longest, chain.size());
    statistics.qubits += chain.size();
  }
  return statistics;
}

std::optional<std::string> embedding_fault(const Graph& source, const Chip& chip, const Embedding& embedding,
                                           std::span<const Vertex> names) {
  const auto name = [&](Vertex v) { return names.empty() ? v : names[v]; };
  if (embedding.size() != source.size()) {
    return fmt::format("{} chains for {} variables", embedding.size(), source.size());
  }
  std::vector<Vertex> owner(chip.graph.size(), kNoVertex);
  for (Vertex v = 0; v < source.size(); ++v) {
    if (embedding[v].empty()) return fmt::format("variable {} has no chain", name(v));
    for (const Qubit q : embedding[v]) {
      if (!chip.has(q))
        return fmt::format("variable {} uses qubit {}, which {} lacks", name(v), q, chip.name);
      if (owner[q] != kNoVertex) {
        return fmt::format("qubit {} is used twice, by variables {} and {}", q, name(owner[q]), name(v));
      }
      owner[q] = v;
    }
  }
  std::vector<bool> reached(chip.graph.size());
  std::vector<Vertex> touched_by(source.size(), kNoVertex);
  for (Vertex v = 0; v < source.size(); ++v) {
    if (!chain_is_connected(embedding[v], chip.graph, owner, reached)) {
      return fmt::format("the chain of variable {} is not connected", name(v));
    }
    for (const Qubit q : embedding[v]) {
      for (const Qubit other : chip.graph.neighbours(q)) {
        if (owner[other] != kNoVertex) touched_by[owner[other]] = v;
      }
    }
    for (const Vertex other : source.neighbours(v)) {
      if (touched_by[other] != v)
        return fmt::format("no coupler joins variables {} and {}", name(v), name(other));
    }
  }
  return std::nullopt;
}

}  // namespace kiln
