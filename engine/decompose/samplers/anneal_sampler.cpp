#include "engine/decompose/samplers/anneal_sampler.hpp"

#include <algorithm>

#include "embed/heuristic/grower.hpp"

namespace kiln {
namespace {

// A clique is wasted on a problem that would use less than one in this many of the couplers of the chip.
constexpr double kSparseCliqueUse = 60;
// On a QUBO of a higher mean degree, grown chains are no shorter than those of a clique.
constexpr double kMostGrownDegree = 8;
// The chip counts as full after this many variables in a row have not fitted.
constexpr int kRefusalsWhenFull = 25;
// The work of a qubit that the router looks at, and of a spin in a sweep of the emulator.
constexpr Work kRoutingWork = 4;
constexpr Work kSpinWork = 1;

// While heat will soon undo an answer, more subproblems gain more than better answers do.
constexpr std::size_t kHurriedSweeps = 12;
constexpr std::size_t kHurriedReads = 8;

// The qubits of a subproblem in coherent mode, unless a size is given. Each one more doubles the time.
constexpr std::size_t kCoherentQubits = 14;

// What the user has set stays as it is.
EmulatorSettings hurried(EmulatorSettings settings) {
  const EmulatorSettings usual = subproblem_emulation();
  if (settings.mode != EmulatorMode::search || !settings.anneal.empty() || settings.sweeps != usual.sweeps ||
      settings.reads != usual.reads)
    return settings;
  settings.sweeps = kHurriedSweeps;
  settings.reads = kHurriedReads;
  return settings;
}

// A chip that has no cliques is taken to need two qubits for a variable.
std::size_t largest_clique_on(const CliqueCache& cliques, std::size_t qubits) {
  if (cliques.capacity() == 0) return qubits / 2;
  std::size_t size = std::min(qubits, cliques.capacity());
  while (size > 1 && chain_statistics(cliques.embedding(size)).qubits > qubits) --size;
  return size;
}

}  // namespace

AnnealSampler::AnnealSampler(Chip chip, EmulatorSettings settings, const Qubo& qubo, std::size_t size,
                             EmbeddingMethod method)
    : chip_(std::move(chip)), settings_(std::move(settings)), method_(method) {
  const std::size_t qubits = chip_.qubits().size();
  if (qubits == 0) throw EmbeddingError(chip_.name + " has no working qubits");
  const std::size_t capacity = cliques_.capacity();
  if (capacity == 0 && method == EmbeddingMethod::clique)
    throw EmbeddingError(chip_.name + " has no native clique embedding");
  if (size == 0 && settings_.mode == EmulatorMode::coherent)
    size = largest_clique_on(cliques_, kCoherentQubits);
  const std::size_t wanted = size != 0 ? std::min(size, qubits) : qubits;
  // Growing pays while a variable has few enough couplers for short chains to serve them.
  const double clique_couplers = qubo.mean_degree() / qubo.size() * static_cast<double>(capacity * capacity);
  const bool sparse =
      qubo.mean_degree() < static_cast<double>(chip_.graph.max_degree()) ||
      kSparseCliqueUse * clique_couplers < static_cast<double>(qubits * chip_.graph.max_degree());
  const bool clique_too_small = std::min<std::size_t>(wanted, qubo.size()) > capacity;
  grows_ = method == EmbeddingMethod::grow ||
           (method == EmbeddingMethod::automatic && (capacity == 0 || (sparse && clique_too_small)));
  size_ = grows_ ? wanted : std::min(wanted, capacity);
}

AnnealSampler::AnnealSampler(Chip chip, EmulatorSettings settings, Embedding whole)
    : chip_(std::move(chip)),
      settings_(std::move(settings)),
      whole_(std::move(whole)),
      size_(whole_.size()) {}

Selection AnnealSampler::select(const Qubo& qubo, Frontier& frontier, std::uint64_t seed,
                                const Stop& stop) const {
  if (grows_) return grow(qubo, frontier, seed, stop);
  Selection selection = Sampler::select(qubo, frontier, seed, stop);
  if (!whole_.empty()) {
    for (const Variable v : selection.variables) selection.chains.push_back(whole_[v]);
  }
  return selection;
}

Selection AnnealSampler::select_once(const Qubo& qubo, Frontier& frontier, std::uint64_t seed,
                                     const Stop& stop) const {
  const std::size_t size = std::min({std::size_t{qubo.size()}, size_, cliques_.capacity()});
  if (method_ == EmbeddingMethod::grow || size == 0) return grow(qubo, frontier, seed, stop);
  if (method_ == EmbeddingMethod::automatic && qubo.mean_degree() <= kMostGrownDegree) {
    Frontier trial = frontier;
    Selection grown = grow(qubo, trial, seed, stop);
    if (grown.variables.size() > size ||
        (grown.variables.size() == size && is_better(grown.chains, cliques_.embedding(size))))
      return grown;
  }
  return first_offered(frontier, size, stop);
}

Selection AnnealSampler::grow(const Qubo& qubo, Frontier& frontier, std::uint64_t seed,
                              const Stop& stop) const {
  Grower grower(chip_, seed);
  std::vector<Vertex> place_of(qubo.size(), kNoVertex);
  std::vector<Vertex> neighbours;
  std::vector<Variable> refused;
  Selection selection;
  for (int refusals = 0; refusals < kRefusalsWhenFull && selection.variables.size() < size_;) {
    stop.check();
    const std::optional<Variable> v = frontier.next();
    if (!v) break;
    neighbours.clear();
    for (const Variable other : qubo.neighbours(*v)) {
      if (place_of[other] != kNoVertex) neighbours.push_back(place_of[other]);
    }
    if (!grower.try_add(neighbours)) {
      ++refusals;
      refused.push_back(*v);
      continue;
    }
    refusals = 0;
    frontier.accept(*v);
    place_of[*v] = static_cast<Vertex>(selection.variables.size());
    selection.variables.push_back(*v);
  }
  for (const Variable v : refused) frontier.give_back(v);
  std::sort(selection.variables.begin(), selection.variables.end());
  Embedding chains = grower.embedding();
  selection.work = kRoutingWork * static_cast<double>(grower.work());
  for (const Variable v : selection.variables) selection.chains.push_back(std::move(chains[place_of[v]]));
  return selection;
}

Samples AnnealSampler::sample(const Subproblem& subproblem, const Stop& stop) const {
  const Qubo& qubo = subproblem.qubo;
  const Embedding& chains = subproblem.chains.empty() ? cliques_.embedding(qubo.size()) : subproblem.chains;
  Reads reads = emulate(qubo, Hardware{chip_, chains}, subproblem.heat > 0 ? hurried(settings_) : settings_,
                        subproblem.start, subproblem.seed, stop);
  const ChainStatistics statistics = chain_statistics(chains);
  Samples samples;
  samples.counters = {{{"chains_read", reads.taken * chains.size()},
                       {"chains_broken", reads.broken_chains},
                       {"embedded_weights", reads.weights},
                       {"lost_weights", reads.lost_weights}},
                      {{"max_qubits", statistics.qubits}, {"max_chain_length", statistics.longest}}};
  samples.work = kSpinWork * reads.spin_sweeps;
  for (Read& read : reads.kept) samples.solutions.push_back(std::move(read.solution));
  return samples;
}

}  // namespace kiln
