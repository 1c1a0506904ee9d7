#include "embed/heuristic/heuristic.hpp"

#include <fmt/format.h>

#include <cmath>

#include "embed/heuristic/attempt.hpp"
#include "embed/native/biclique.hpp"
#include "embed/native/stacked_grid.hpp"
#include "embed/subgraph/without_chains.hpp"

namespace kiln {
namespace {

// On large dense graphs nothing beats the clique's straight lines. From this density on, one of a round's two
// attempts starts from them.
constexpr double kDensityForOneClique = 0.15;
// From this density on, both attempts do.
constexpr double kDensityForTwoCliques = 0.4;
// The density from which a small graph starts from the clique.
constexpr double kSmallDensityForClique = 0.8;
// A stacked grid leaves little to shorten.
constexpr double kGridEffort = 0.1;
// A folded one has longer arms than it needs.
constexpr double kFoldedGridEffort = 1;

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
  // A minor's treewidth cannot exceed its host's.
  if (chip.lattice && source.degeneracy() > static_cast<std::size_t>(chip.lattice->treewidth_bound)) {
    return fmt::format("it is too dense: its treewidth is above the chip's {}",
                       chip.lattice->treewidth_bound);
  }
  return std::nullopt;
}

std::string refusal(const Graph& source, const Chip& chip, const CliqueCache& cliques,
                    const std::string& why) {
  std::string fits =
      fmt::format("The chip has {} qubits and {} couplers", chip.qubits().size(), chip.graph.edge_count());
  if (chip.lattice) fits += fmt::format(", and any problem of up to {} variables fits", cliques.capacity());
  return fmt::format("cannot embed {} variables with {} couplers in {}: {}. {}", source.size(),
                     source.edge_count(), chip.name, why, fits);
}

// Rounds of two attempts, until one succeeds. The first round starts from the best chains that are at hand.
class Embedder {
 public:
  Embedder(const Graph& source, const Chip& chip, const CliqueCache& cliques,
           const EmbeddingSettings& settings)
      : source_(source),
        chip_(chip),
        cliques_(cliques),
        settings_(settings),
        density_(2.0 * static_cast<double>(source.edge_count()) / source.size() / source.size()),
        positions_(qubit_positions(chip)),
        random_(settings.seed) {}

  Embedding run() {
    if (!settings_.rules.initial.empty())
      run_round([&](Attempt& attempt, std::size_t) { return from_initial(attempt); });
    if (!best_.empty()) return best_;
    for (std::size_t round = 0; round < settings_.most_rounds; ++round) {
      if (Embedding subgraph = embedding_without_chains(source_, chip_, settings_, round); !subgraph.empty())
        return subgraph;
      if (round == 0 && !settings_.rules.binds() && cliques_.survey()) find_native_chains();
      run_round([&](Attempt& attempt, std::size_t index) { return from_best_start(attempt, round, index); });
      if (!best_.empty() || settings_.should_stop()) break;
      grid_.clear();
    }
    // A sparse graph needs only part of the clique's chains.
    if (!clique_.empty() && best_ == clique_ && density_ <= kDensityForOneClique)
      keep(Attempt(source_, chip_, positions_, random_.next(), settings_).from_clique(clique_));
    if (best_.empty()) {
      const std::string why = "no attempt within the limit kept all chains apart";
      throw OverlappingChains(
          refusal(source_, chip_, cliques_, why + (settings_.rules.binds() ? " and to their rules" : "")),
          last_);
    }
    return best_;
  }

 private:
  void find_native_chains() {
    const Survey& survey = *cliques_.survey();
    best_ = clique_ = cliques_.embedding(source_.size());
    biclique_ = biclique_embedding(source_, survey);
    keep(biclique_);
    if (const std::optional<Grid> grid = recognise_grid(source_)) {
      grid_ = stacked_grid(source_, *grid, chip_, survey);
      grid_is_cubic_ = *std::min_element(grid->sides.begin(), grid->sides.end()) > 2;
      grid_effort_ = grid->periods == Grid::Site{} ? kGridEffort : kFoldedGridEffort;
    }
  }

  void keep(Embedding result) {
    const bool leaner =
        clique_.empty() || chain_statistics(result).qubits <= chain_statistics(clique_).qubits;
    if (leaner && is_better(result, best_)) best_ = std::move(result);
  }

  void run_round(const std::function<Embedding(Attempt&, std::size_t index)>& method) {
    std::array<Embedding, 2> results;
    const std::array seeds{random_.next(), random_.next()};
    settings_.for_each(results.size(), [&](std::size_t index) {
      Attempt attempt(source_, chip_, positions_, seeds[index], settings_);
      results[index] = method(attempt, index);
      if (index == 0 && results[index].empty()) last_ = attempt.chains();
    });
    for (Embedding& result : results) keep(std::move(result));
  }

  Embedding from_initial(Attempt& attempt) const {
    Embedding chains(source_.size());
    for (const auto& [v, chain] : settings_.rules.initial) chains[v] = chain;
    return attempt.from_chains(chains, 1);
  }

  Embedding from_best_start(Attempt& attempt, std::size_t round, std::size_t index) const {
    if (!grid_.empty() && index == 0) return attempt.from_chains(grid_, grid_effort_);
    // No layout in the plane does as well by a cubic grid, so that is left to later rounds.
    if (!grid_.empty() && grid_is_cubic_) return {};
    const bool is_dense = source_.size() > kSmallSource
                              ? density_ > (index == 0 ? kDensityForOneClique : kDensityForTwoCliques)
                              : index == 0 && density_ > kSmallDensityForClique;
    // A bipartite graph is at most half as dense as a clique, and all its edges count.
    if (!biclique_.empty() && index == 0 && 2 * density_ > kDensityForOneClique)
      return attempt.from_chains(biclique_, attempt.effort_for_density(2 * density_));
    if (is_dense && !biclique_.empty()) return {};
    if (is_dense && !clique_.empty()) return attempt.from_clique(clique_);
    if (is_dense && chip_.lattice && !settings_.rules.binds() && round % 2 == 0)
      return attempt.from_clique(cliques_.embedding(cliques_.capacity()));
    return attempt.from_layout(round);
  }

  const Graph& source_;
  const Chip& chip_;
  const CliqueCache& cliques_;
  const EmbeddingSettings& settings_;
  double density_;
  std::vector<Position> positions_;
  Random random_;
  Embedding clique_;
  Embedding biclique_;
  Embedding grid_;
  bool grid_is_cubic_ = false;
  double grid_effort_ = 0;
  Embedding best_;
  Embedding last_;
};

}  // namespace

Embedding find_embedding(const Graph& source, const Chip& chip, const CliqueCache& cliques,
                         const EmbeddingSettings& settings) {
  if (source.size() == 0) return {};
  if (const auto fault = rules_fault(source, chip, settings.rules)) throw EmbeddingError(*fault);
  const auto obstacle = plain_obstacle(source, chip);
  if (obstacle && !settings.tries_the_impossible)
    throw EmbeddingError(refusal(source, chip, cliques, *obstacle));
  EmbeddingSettings limited = settings;
  if (obstacle) limited.most_rounds = 1;
  Embedding best = Embedder(source, chip, cliques, limited).run();
  for (const auto& fault : {embedding_fault(source, chip, best), broken_rule(settings.rules, best)}) {
    if (fault) throw std::logic_error("bad embedding: " + *fault);
  }
  return best;
}

}  // namespace kiln
