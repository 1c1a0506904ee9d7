#include "embed/subgraph/without_chains.hpp"

#include <numeric>

#include "embed/native/translation.hpp"
#include "embed/subgraph/subgraph_search.hpp"

namespace kiln {
namespace {

// The search for a subgraph gets this many trials to begin with.
constexpr double kFirstSubgraphTrials = 1500;
// It gets this many more for each vertex that it has managed to place, and for each of its edges.
constexpr double kSubgraphTrialsPerElement = 40;
constexpr std::size_t kDegreeOfChimera = 6;

Embedding as_subgraph(const Graph& source, const Chip& chip, const EmbeddingSettings& settings,
                      std::size_t round) {
  const double elements_per_vertex = 1 + static_cast<double>(source.edge_count()) / source.size();
  const double trials_per_vertex = settings.effort * kSubgraphTrialsPerElement * elements_per_vertex;
  // A denser source fits in so few ways that most beginnings fail early, and its chains would take long to
  // find.
  const double granted = source.max_degree() > kDegreeOfChimera ? source.size() * trials_per_vertex : 0;
  return SubgraphSearch(source, chip, Random::derive(settings.seed, round))
      .find(central_qubits_first(chip), {kFirstSubgraphTrials + granted, trials_per_vertex},
            settings.should_stop);
}

// The later chips hold Chimera in so many false ways that the search gets lost. In Chimera itself it does
// not, and that gives the source its coordinates.
Embedding by_way_of_chimera(const Graph& source, const Chip& chip, const EmbeddingSettings& settings,
                            std::size_t round) {
  if (!chip.lattice || chip.lattice->family == ChipFamily::chimera ||
      source.max_degree() > kDegreeOfChimera || source.edge_count() < 2 * std::size_t{source.size()})
    return {};
  const Chip chimera =
      *chip_from_name("chimera:" + std::to_string(chip.lattice->tracks / chip.lattice->length));
  std::vector<Qubit> numbers;
  for (const Chain& chain : as_subgraph(source, chimera, settings, round)) numbers.push_back(chain.front());
  return numbers.empty() ? Embedding() : by_coordinates(source, numbers, *chimera.lattice, chip);
}

}  // namespace

Embedding embedding_without_chains(const Graph& source, const Chip& chip, const EmbeddingSettings& settings,
                                   std::size_t round) {
  if (settings.rules.binds() || source.max_degree() > chip.graph.max_degree()) return {};
  std::vector<Vertex> indices(source.size());
  std::iota(indices.begin(), indices.end(), 0);
  Embedding found;
  if (round == 0) found = by_coordinates(source, settings.names.empty() ? indices : settings.names, chip);
  if (found.empty()) found = by_way_of_chimera(source, chip, settings, round);
  return found.empty() ? as_subgraph(source, chip, settings, round) : found;
}

}  // namespace kiln
