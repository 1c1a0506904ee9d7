#include <algorithm>

#include "engine/emulator/chains/chains.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "tools/library/support.hpp"

namespace kiln {
namespace {

// The caller's chains for the variables that have a weight, checked.
Embedding given_chains(const QuboFile& problem, const Chip& chip, const Embedding& all) {
  if (all.size() != problem.size)
    throw Error(std::to_string(all.size()) + " chains for " + std::to_string(problem.size) + " variables");
  Embedding chains;
  for (const Variable number : problem.numbers) chains.push_back(all[number]);
  if (const auto fault = embedding_fault(interaction_graph(problem.qubo), chip, chains, problem.numbers))
    throw Error(*fault);
  return chains;
}

Reads take_reads(const QuboFile& problem, const SampleOptions& options) {
  EmulatorSettings settings;
  settings.reads = options.reads;
  settings.sweeps = options.sweeps;
  if (options.chain_strength) settings.chain_strengths = {*options.chain_strength};
  settings = with_controls(settings, options.emulator);
  const Bits start = options.start ? problem.gather(checked_bits(*options.start, problem.size)) : Bits();
  const std::uint64_t seed = options.seed.value_or(kDefaultSeed);
  const Stop stop = stop_for(options.cancellation, Stop::kNoLimit);
  if (options.topology.empty() && options.target_graph.empty()) {
    if (!options.chains.empty()) throw Error("chains need a topology or a target graph");
    return emulate(problem.qubo, std::nullopt, settings, start, seed, stop);
  }
  const Chip chip = target_chip(options.target_graph, options.topology);
  const Embedding chains = options.chains.empty()
                               ? find_chains(interaction_graph(problem.qubo), chip, seed, 1,
                                             stop_for(options.cancellation, kDefaultEmbeddingSeconds))
                               : given_chains(problem, chip, options.chains);
  return emulate(problem.qubo, Hardware{chip, chains}, settings, start, seed, stop);
}

}  // namespace

inline namespace v3 {

std::vector<std::vector<std::uint32_t>> embed(const Model& model, const EmbedOptions& options) {
  return with_public_errors([&] {
    std::vector<Edge> edges;
    for (const Term& term : model.data().problem.terms()) edges.emplace_back(term.i, term.j);
    const Chip chip = target_chip(options.target_graph, options.topology);
    Embedding chains;
    with_threads(options.threads, [&] {
      chains = find_chains(Graph(model.size(), edges), chip, options.seed.value_or(kDefaultSeed), 1,
                           stop_for(options.cancellation, options.timeout));
    });
    return chains;
  });
}

std::vector<Sample> sample(const Model& model, const SampleOptions& options) {
  const QuboFile& problem = model.data().problem;
  Reads reads;
  with_public_errors([&] { with_threads(options.threads, [&] { reads = take_reads(problem, options); }); });
  std::vector<Sample> samples;
  samples.reserve(reads.kept.size());
  for (const auto& [solution, broken_chains] : reads.kept)
    samples.push_back(
        {spread(problem, solution.bits), (solution.energy + model.offset()).value(), broken_chains});
  std::stable_sort(samples.begin(), samples.end(),
                   [](const Sample& a, const Sample& b) { return a.energy < b.energy; });
  return samples;
}

}  // namespace v3
}  // namespace kiln
