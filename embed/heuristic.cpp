#include "embed/heuristic.hpp"

#include <fmt/core.h>

#include <cmath>

#include "embed/attempt.hpp"

namespace kiln {
namespace {

// Whether some subgraph has all its degrees above `bound`. Its treewidth is then above the bound too, and
// a minor's treewidth cannot exceed its host's.
bool has_core_above(const Graph& graph, std::size_t bound) {
  std::vector<std::size_t> degrees(graph.size());
  std::vector<Vertex> peeled;
  for (Vertex v = 0; v < graph.size(); ++v) {
    degrees[v] = graph.degree(v);
    if (degrees[v] <= bound) peeled.push_back(v);
  }
  for (std::size_t next = 0; next < peeled.size(); ++next) {
    for (const Vertex other : graph.neighbours(peeled[next])) {
      if (degrees[other]-- == bound + 1) peeled.push_back(other);
    }
  }
  return peeled.size() < graph.size();
}

std::optional<std::string> plain_obstacle(const Graph& source, const Chip& chip) {
  // A chain of L qubits of degree d has at most L(d - 2) + 2 couplers to other chains.
  const std::size_t degree = chip.graph.max_degree();
  std::size_t qubits = 0;
  for (Vertex v = 0; v < source.size(); ++v) {
    if (source.degree(v) > degree && degree <= 2) return "the chip has no branches for its degrees";
    qubits += source.degree(v) <= degree ? 1 : (source.degree(v) - 2 + degree - 3) / (degree - 2);
  }
  if (qubits > chip.qubits().size()) return fmt::format("it needs at least {} qubits", qubits);
  const std::size_t couplers = source.edge_count() + qubits - source.size();
  if (couplers > chip.graph.edge_count()) return fmt::format("it needs at least {} couplers", couplers);
  if (chip.lattice && has_core_above(source, chip.lattice->treewidth_bound)) {
    return fmt::format("it is too dense: its treewidth is above the chip's {}",
                       chip.lattice->treewidth_bound);
  }
  return std::nullopt;
}

[[noreturn]] void refuse(const Graph& source, const Chip& chip, const CliqueCache& cliques,
                         const std::string& why) {
  std::string fits =
      fmt::format("The chip has {} qubits and {} couplers", chip.qubits().size(), chip.graph.edge_count());
  if (chip.lattice) fits += fmt::format(", and any problem of up to {} variables fits", cliques.capacity());
  throw EmbeddingError(fmt::format("cannot embed {} variables with {} couplers in {}: {}. {}", source.size(),
                                   source.edge_count(), chip.name, why, fits));
}

}  // namespace

Embedding find_embedding(const Graph& source, const Chip& chip, const CliqueCache& cliques,
                         const EmbeddingSettings& settings) {
  if (source.size() == 0) return {};
  if (const auto obstacle = plain_obstacle(source, chip)) refuse(source, chip, cliques, *obstacle);

  const Embedding& clique = cliques.embedding(source.size());
  const double density = 2.0 * static_cast<double>(source.edge_count()) / source.size() / source.size();
  const std::vector<Point> positions = qubit_positions(chip);
  Embedding best = clique;
  const auto keep = [&](Embedding result) {
    const bool leaner = clique.empty() || chain_statistics(result).qubits <= chain_statistics(clique).qubits;
    if (leaner && is_better(result, best)) best = std::move(result);
  };
  Dice dice(settings.seed);
  for (std::size_t round = 0; round < settings.most_rounds; ++round) {
    std::array<Embedding, 2> results;
    const std::array seeds{dice.next(), dice.next()};
    settings.for_each(results.size(), [&](std::size_t index) {
      Attempt attempt(source, chip, seeds[index], settings);
      // On large dense graphs nothing beats the clique's straight lines.
      const bool from_clique =
          source.size() > 24 ? density > (index == 0 ? 0.15 : 0.4) : index == 0 && density > 0.8;
      if (from_clique && !clique.empty()) {
        results[index] = attempt.from_clique(clique);
      } else if (from_clique && chip.lattice && round % 2 == 0) {
        results[index] = attempt.from_clique(cliques.embedding(cliques.capacity()));
      } else {
        results[index] = attempt.from_layout(positions, round);
      }
    });
    for (Embedding& result : results) keep(std::move(result));
    if (!best.empty() || settings.should_stop()) break;
  }
  // A sparse graph needs only part of the clique's chains.
  if (!clique.empty() && best == clique && density <= 0.15)
    keep(Attempt(source, chip, dice.next(), settings).from_clique(clique));
  if (best.empty()) refuse(source, chip, cliques, "no attempt within the limit kept all chains apart");
  if (const auto fault = embedding_fault(source, chip, best))
    throw std::logic_error("bad embedding: " + *fault);
  return best;
}

}  // namespace kiln
