#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "embed/copies.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "formats/files/edge_list.hpp"
#include "formats/files/svg.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {
namespace {

struct NamedGraph {
  std::vector<Vertex> names;
  Graph graph;
};

// An edge list has the vertices that it names. A problem has all its variables, coupled or not.
NamedGraph load_source(const CommandFiles& files, const Chip& chip) {
  NamedGraph source;
  std::vector<Edge> edges;
  if (files.read.settings.format != &format_named("edges")) {
    const QuboFile problem = files.load_problem();
    if (problem.size > chip.qubits().size()) {
      throw EmbeddingError(fmt::format(
          "cannot embed {} variables in {}: it has {} qubits, and any problem of up to {} variables fits",
          problem.size, chip.name, chip.qubits().size(),
          std::max<std::size_t>(CliqueCache(chip).capacity(), 1)));
    }
    source.names.resize(problem.size);
    std::iota(source.names.begin(), source.names.end(), 0);
    for (const Term& term : problem.terms()) edges.emplace_back(term.i, term.j);
  } else {
    TextInput input = TextInput::from_path(input_path(files.input));
    Warnings warnings;
    edges = read_edges(input, EdgeUse::source, warnings).edges;
    tell("qubo", warnings);
    auto& names = source.names;
    for (const auto& [a, b] : edges) names.insert(names.end(), {a, b});
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    const auto rank = [&](Vertex name) {
      return static_cast<Vertex>(std::lower_bound(names.begin(), names.end(), name) - names.begin());
    };
    for (Edge& edge : edges) edge = {rank(edge.first), rank(edge.second)};
  }
  source.graph = Graph(source.names.size(), edges);
  return source;
}

struct RulePaths {
  std::string initial;
  std::string fixed;
  std::string restricted;

  void declare(CommandLine& options) {
    options.section("Rules for some chains, each in the JSON of an embedding");
    options.add_text("initial-chains", "FILE", "Start from these, which may overlap or be broken.", initial);
    options.add_text("fixed-chains", "FILE", "Keep these as they are.", fixed);
    options.add_text("restrict-chains", "FILE", "Let these variables use only the qubits listed.",
                     restricted);
  }
};

ChainRules::Sets read_qubit_sets(const std::string& path, const NamedGraph& source) {
  ChainRules::Sets sets;
  if (path.empty()) return sets;
  TextInput input = TextInput::from_path(path);
  for (auto& [name, qubits] : read_chains(input)) {
    const auto place = std::lower_bound(source.names.begin(), source.names.end(), name);
    if (place == source.names.end() || *place != name)
      input.fail_file(fmt::format("the problem has no variable {}", name));
    sets[static_cast<Vertex>(place - source.names.begin())] = std::move(qubits);
  }
  return sets;
}

ChainRules load_rules(const RulePaths& paths, const NamedGraph& source, const Chip& chip) {
  ChainRules rules{read_qubit_sets(paths.initial, source), read_qubit_sets(paths.fixed, source),
                   read_qubit_sets(paths.restricted, source)};
  // An embedding for a chip that has since lost qubits is the usual thing to start from.
  for (auto& entry : rules.initial)
    std::erase_if(entry.second, [&](Qubit q) { return q < chip.working.size() && !chip.has(q); });
  if (const auto fault = rules_fault(source.graph, chip, rules, source.names)) throw InputError(*fault);
  return rules;
}

// With `copies`, the file must be a list of at least that many embeddings, unless all that fit were asked
// for.
std::vector<Embedding> verified(const std::string& path, const NamedGraph& source, const Chip& chip,
                                const ChainRules& rules, std::optional<std::size_t> copies) {
  TextInput input = TextInput::from_path(path);
  std::vector<NamedChains> all_named = copies ? read_copies(input) : std::vector{read_chains(input)};
  std::vector<Embedding> embeddings;
  for (NamedChains& named : all_named) {
    Embedding& embedding = embeddings.emplace_back();
    for (const Vertex name : source.names) {
      embedding.push_back(std::move(named[name]));
      named.erase(name);
    }
  }
  std::optional<std::string> fault =
      copies ? copies_fault(source.graph, chip, embeddings, source.names)
             : embedding_fault(source.graph, chip, embeddings.front(), source.names);
  if (!fault) fault = broken_rule(rules, embeddings.front(), source.names);
  for (const NamedChains& named : all_named) {
    if (!fault && !named.empty()) fault = fmt::format("the problem has no variable {}", named.begin()->first);
  }
  if (!fault && copies && copies != kAllCopies && embeddings.size() < *copies)
    fault = fmt::format("it has only {} of the {} copies", embeddings.size(), *copies);
  if (fault) throw EmbeddingError(fmt::format("{} is not a valid embedding: {}", input.name(), *fault));
  return embeddings;
}

std::vector<Embedding> found(const NamedGraph& source, const Chip& chip, EmbeddingSettings settings,
                             const ChainRules& rules, std::size_t copies) {
  settings.rules = rules;
  settings.names = source.names;
  return find_copies(source.graph, chip, copies, settings);
}

NamedChains by_name(const Embedding& embedding, const NamedGraph& source) {
  NamedChains named;
  for (std::size_t v = 0; v < embedding.size(); ++v) named[source.names[v]] = embedding[v];
  return named;
}

std::string json_of(std::span<const Embedding> embeddings, const NamedGraph& source, bool as_list) {
  std::vector<NamedChains> named;
  for (const Embedding& embedding : embeddings) named.push_back(by_name(embedding, source));
  return as_list ? copies_to_json(named) : chains_to_json(named.front());
}

// The picture of several copies numbers their chains in one series.
std::string picture_of(const Embedding& all_chains, const NamedGraph& source, const Chip& chip) {
  if (all_chains.size() == source.names.size()) return draw_embedding(chip, by_name(all_chains, source));
  NamedChains numbered;
  for (Vertex v = 0; v < all_chains.size(); ++v) numbered[v] = all_chains[v];
  return draw_embedding(chip, numbered);
}

}  // namespace

int run_embed(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo embed [-i FILE] [OPTION]...\nPrints a minor embedding as JSON, from each variable to its "
      "chain of qubits.",
      "  qubo embed -i problem.qubo --topology pegasus:16 --svg chains.svg > chains.json\n"
      "  qubo embed -i problem.qubo --topology pegasus:16 --verify chains.json\n"
      "  qubo embed -i graph.edges --format edges --topology zephyr:4 --yield 0.97");
  CommandFiles files;
  ChipOptions chip_options;
  EmbeddingFlags flags;
  std::uint64_t seed = kDefaultSeed;
  std::size_t threads = 0;
  std::string svg_path;
  std::string verify_path;
  files.declare(options);
  chip_options.declare(options);
  flags.declare(options, "timeout,t");
  declare_seed(options, seed);
  declare_threads(options, threads);
  options.add_text("svg", "FILE", "Draw the chains on the chip.", svg_path);
  options.add_text("verify", "FILE", "Check this embedding instead of finding one.", verify_path);
  RulePaths rule_paths;
  rule_paths.declare(options);
  // It has its own section, after the others, so that --co still means --coupler-yield.
  std::optional<std::size_t> copies;
  options.section("Many copies of a small problem");
  options.add(
      "copies", "N|all",
      "Print a list of this many embeddings that share no qubit, or of all that are found.",
      [&](const Value& v) { copies = v.text() == "all" ? kAllCopies : v.count(1, kLargestQubitNumber); });
  if (!files.parse(options, arguments)) return 0;
  if (copies && !(rule_paths.initial + rule_paths.fixed + rule_paths.restricted).empty())
    throw InputError("--copies and the rules for chains exclude each other");

  Output output(files.output);
  std::optional<Output> svg;
  if (!svg_path.empty()) svg.emplace(svg_path);
  Warnings warnings;
  const Chip chip = chip_options.load(TextInput::from_path, warnings);
  tell("qubo", warnings);
  const NamedGraph source = load_source(files, chip);
  const ChainRules rules = load_rules(rule_paths, source, chip);
  std::vector<Embedding> embeddings;
  if (!verify_path.empty()) embeddings = verified(verify_path, source, chip, rules, copies);
  const std::atomic<int>& signal = catch_signals();
  if (verify_path.empty())
    with_threads(threads, [&] {
      embeddings = found(source, chip, flags.settings(seed, signal), rules, copies.value_or(1));
    });

  Embedding all_chains;
  for (const Embedding& embedding : embeddings)
    all_chains.insert(all_chains.end(), embedding.begin(), embedding.end());
  const std::size_t count = embeddings.size();
  tell("qubo", (copies ? fmt::format("{} {}: ", count, count == 1 ? "copy" : "copies") : "") +
                   describe_chains(all_chains, chip));
  deliver(output, [&](Output& to) {
    to.write(verify_path.empty() ? json_of(embeddings, source, copies.has_value()) : "valid\n");
  });
  if (svg) {
    svg->write(picture_of(all_chains, source, chip));
    svg->commit();
  }
  if (copies == kAllCopies || count >= copies.value_or(1)) return 0;
  tell("qubo", fmt::format("only {} of the {} copies were found", count, *copies));
  return kExitNoAnswer;
}

}  // namespace kiln
