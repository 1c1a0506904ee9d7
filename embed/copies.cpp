#include "embed/copies.hpp"

#include <fmt/format.h>

#include "embed/heuristic/layout.hpp"
#include "embed/native/translation.hpp"
#include "embed/subgraph/subgraph_search.hpp"

namespace kiln {
namespace {

// The search for one more subgraph gives up after this many trials for each vertex and edge.
constexpr double kTrialsPerElementOfCopy = 500;
// The heuristic shortens the chains of each further copy with this share of its usual effort.
constexpr double kEffortOfLaterCopies = 0.3;

using Copies = std::vector<Embedding>;

Chip without_copies(const Chip& chip, std::span<const Embedding> copies) {
  Defects used;
  for (const Embedding& copy : copies) {
    for (const Chain& chain : copy) used.qubits.insert(used.qubits.end(), chain.begin(), chain.end());
  }
  return with_defects(chip, used);
}

// Copies that begin at one edge of the chip leave few gaps.
void add_subgraphs(const Graph& source, const Chip& chip, std::size_t most, const EmbeddingSettings& settings,
                   Copies& copies) {
  const Chip rest = without_copies(chip, copies);
  const std::vector<Position> positions = qubit_positions(chip);
  std::vector<Qubit> roots = rest.qubits();
  std::ranges::stable_sort(roots, {}, [&](Qubit q) { return std::pair(positions[q].y, positions[q].x); });
  SubgraphSearch search(source, rest, settings.seed);
  const double trials = kTrialsPerElementOfCopy * static_cast<double>(source.size() + source.edge_count());
  while (copies.size() < most) {
    Embedding next = search.find(roots, {trials}, settings.should_stop);
    if (next.empty()) return;
    copies.push_back(std::move(next));
  }
}

// Each new shape is laid wherever else it fits, too.
void add_minors(const Graph& source, const Chip& chip, std::size_t most, EmbeddingSettings settings,
                Copies& copies) {
  const std::size_t longest = chain_statistics(copies.front()).longest + 1;
  settings.most_rounds = 1;
  settings.effort *= kEffortOfLaterCopies;
  while (copies.size() < most && !settings.should_stop()) {
    const Chip rest = without_copies(chip, copies);
    Embedding next;
    try {
      next = find_embedding(source, rest, CliqueCache(rest, CliqueSearch::quick), settings);
    } catch (const EmbeddingError&) {
      return;
    }
    if (chain_statistics(next).longest > longest) return;
    Copies shifted = shifted_copies(source, next, rest, most - copies.size());
    if (shifted.empty()) shifted = {std::move(next)};
    copies.insert(copies.end(), shifted.begin(), shifted.end());
  }
}

}  // namespace

std::vector<Embedding> find_copies(const Graph& source, const Chip& chip, std::size_t most,
                                   const EmbeddingSettings& settings) {
  const Embedding first = find_embedding(source, chip, CliqueCache(chip), settings);
  if (most == 1 || source.size() == 0) return {first};
  Copies copies = shifted_copies(source, first, chip, most);
  if (copies.empty()) copies = {first};
  if (chain_statistics(first).longest > 1) {
    add_minors(source, chip, most, settings, copies);
  } else {
    // A rigid source packs best by shifts, and a supple one by bending each copy around the others.
    add_subgraphs(source, chip, most, settings, copies);
    Copies bent;
    if (copies.size() < most) add_subgraphs(source, chip, most, settings, bent);
    if (bent.size() > copies.size()) copies = std::move(bent);
  }
  if (const auto fault = copies_fault(source, chip, copies)) throw std::logic_error("bad copies: " + *fault);
  return copies;
}

std::optional<std::string> copies_fault(const Graph& source, const Chip& chip,
                                        std::span<const Embedding> copies, std::span<const Vertex> names) {
  std::vector<std::size_t> user_of(chip.working.size());
  for (std::size_t number = 1; number <= copies.size(); ++number) {
    if (const auto fault = embedding_fault(source, chip, copies[number - 1], names))
      return fmt::format("in copy {}, {}", number, *fault);
    for (const Chain& chain : copies[number - 1]) {
      for (const Qubit q : chain) {
        if (user_of[q] != 0) return fmt::format("copies {} and {} share qubit {}", user_of[q], number, q);
        user_of[q] = number;
      }
    }
  }
  return std::nullopt;
}

}  // namespace kiln
