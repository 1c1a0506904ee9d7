#include "kiln/kiln.hpp"

#include <algorithm>

#include "embed/heuristic.hpp"
#include "engine/decompose/anneal_sampler.hpp"
#include "engine/decompose/solver.hpp"
#include "engine/model/parallel.hpp"
#include "formats/problem.hpp"
#include "formats/topology.hpp"

namespace kiln {

struct Model::Data {
  Problem problem;
};

namespace {

// The library's own error types are not installed.
template <class Action>
auto with_public_errors(Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw Error(error.what());
  } catch (const EmbeddingError& error) {
    throw Error(error.what());
  }
}

Model model_of(Problem problem) {
  return Model(std::make_shared<const Model::Data>(Model::Data{std::move(problem)}));
}

const Assignment& checked(const Assignment& bits, std::size_t size) {
  if (bits.size() != size)
    throw Error(std::to_string(bits.size()) + " bits for " + std::to_string(size) + " variables");
  if (std::any_of(bits.begin(), bits.end(), [](std::uint8_t bit) { return bit > 1; }))
    throw Error("a bit must be 0 or 1");
  return bits;
}

Assignment spread(const Problem& problem, const Bits& bits) {
  Assignment all(problem.size);
  for (std::size_t v = 0; v < bits.size(); ++v) all[problem.numbers[v]] = bits[v];
  return all;
}

Chip chip_named(const std::string& spec) {
  Warnings ignored;
  return load_topology(spec, TextInput::from_path, ignored);
}

Embedding chains_for(const Graph& source, const Chip& chip, const EmbedOptions& options) {
  const Stop stop(nullptr, options.timeout);
  EmbeddingSettings settings;
  settings.seed = options.seed.value_or(kDefaultSeed);
  settings.should_stop = [&] { return stop.requested(); };
  settings.for_each = parallel_for;
  Embedding chains;
  with_threads(options.threads, [&] { chains = find_embedding(source, chip, CliqueCache(chip), settings); });
  return chains;
}

class CallbackSampler final : public Sampler {
 public:
  CallbackSampler(const CustomSampler& callback, std::size_t size) : callback_(callback), size_(size) {}

  [[nodiscard]] std::string name() const override { return "custom"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] bool is_concurrent() const override { return false; }

  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& /*stop*/) const override {
    const Qubo& qubo = subproblem.qubo;
    Samples samples;
    for (const Assignment& bits : callback_(model_of(make_problem(qubo.size(), qubo.terms())))) {
      samples.solutions.push_back(qubo.evaluated(checked(bits, qubo.size())));
    }
    return samples;
  }

 private:
  const CustomSampler& callback_;
  std::size_t size_;
};

std::unique_ptr<Sampler> sampler_for(const Qubo& qubo, const SolveOptions& options) {
  const std::size_t size = options.subproblem_size != 0 ? options.subproblem_size : kDefaultSubproblemSize;
  if (options.sampler) return std::make_unique<CallbackSampler>(options.sampler, size);
  if (options.topology.empty()) return std::make_unique<TabuSampler>(size);
  return std::make_unique<AnnealSampler>(chip_named(options.topology), subproblem_emulation(), qubo,
                                         options.subproblem_size, EmbeddingMethod::automatic);
}

}  // namespace

inline namespace v1 {

Model::Model(std::size_t size, const std::vector<Entry>& entries) {
  if (size > kMostVariables)
    throw Error("more variables than the limit of " + std::to_string(kMostVariables));
  std::vector<Term> terms;
  for (const auto& [i, j, weight] : entries) {
    if (std::max(i, j) >= size)
      throw Error("variable " + std::to_string(std::max(i, j)) + " is out of range");
    if (!std::isfinite(weight)) throw Error("a weight is not a finite number");
    terms.push_back({static_cast<Variable>(i), static_cast<Variable>(j), weight});
  }
  *this = with_public_errors([&] { return model_of(make_problem(size, std::move(terms))); });
}

Model Model::read(const std::string& path, const std::string& format, std::vector<std::string>* warnings) {
  return with_public_errors([&] {
    ReadSettings settings;
    if (!format.empty()) settings.format = format_named(format);
    TextInput input = TextInput::from_path(path);
    Warnings found;
    Model model = model_of(read_problem(input, settings, found));
    for (const std::string& message : found.messages()) {
      if (warnings != nullptr) warnings->push_back(message);
    }
    return model;
  });
}

std::size_t Model::size() const { return data_->problem.size; }

std::vector<Entry> Model::entries() const {
  std::vector<Entry> all;
  for (const Term& term : data_->problem.terms()) all.push_back({term.i, term.j, term.weight.value()});
  return all;
}

double Model::energy(const Assignment& bits) const {
  return data_->problem.qubo.energy(data_->problem.gather(checked(bits, size()))).value();
}

Result solve(const Model& model, const SolveOptions& options) {
  return with_public_errors([&] {
    std::optional<Problem> negated;
    if (options.maximise) negated.emplace(model.data().problem).maximise();
    const Problem& problem = negated ? *negated : model.data().problem;
    const double sign = options.maximise ? -1 : 1;
    SolverSettings settings;
    settings.seed = options.seed.value_or(kDefaultSeed);
    settings.workers = options.threads != 0 ? options.threads : available_threads();
    settings.repeats = options.repeats;
    settings.partition_only = options.partition_only;
    if (options.target) settings.target = sign * *options.target;
    if (options.start) settings.start = problem.gather(checked(*options.start, problem.size));
    const Stop stop(nullptr, options.timeout.value_or(Stop::kNoLimit));
    const std::unique_ptr<Sampler> sampler = sampler_for(problem.qubo, options);
    Outcome outcome;
    with_threads(settings.workers, [&] { outcome = minimise(problem.qubo, *sampler, settings, {}, stop); });
    const Solution& best = outcome.solutions.front();
    return Result{spread(problem, best.bits), best.energy.times(sign).value(), outcome.proved_optimal,
                  outcome.found_by};
  });
}

std::vector<std::vector<std::uint32_t>> embed(const Model& model, const EmbedOptions& options) {
  return with_public_errors([&] {
    std::vector<Edge> edges;
    for (const Term& term : model.data().problem.terms()) edges.emplace_back(term.i, term.j);
    return chains_for(Graph(model.size(), edges), chip_named(options.topology), options);
  });
}

std::vector<Sample> sample(const Model& model, const SampleOptions& options) {
  if (options.sweeps == 0) throw Error("a read needs at least one sweep");
  if (options.chain_strength && !(*options.chain_strength >= 0 && *options.chain_strength < 1e300))
    throw Error("the chain strength must be finite and not negative");
  return with_public_errors([&] {
    const Problem& problem = model.data().problem;
    std::optional<Chip> chip;
    Embedding chains;
    if (!options.topology.empty()) {
      chip = chip_named(options.topology);
      chains = chains_for(interaction_graph(problem.qubo), *chip,
                          {.seed = options.seed, .threads = options.threads});
    }
    EmulatorSettings settings;
    settings.reads = options.reads;
    settings.sweeps = options.sweeps;
    settings.chain_strength = options.chain_strength;
    Reads reads;
    with_threads(options.threads, [&] {
      reads = emulate(problem.qubo, chip ? std::optional(Hardware{chip->graph, chains}) : std::nullopt,
                      settings, {}, options.seed.value_or(kDefaultSeed));
    });
    std::vector<Sample> samples;
    for (const Read& read : reads.kept)
      samples.push_back(
          {spread(problem, read.solution.bits), read.solution.energy.value(), read.broken_chains});
    std::stable_sort(samples.begin(), samples.end(),
                     [](const Sample& a, const Sample& b) { return a.energy < b.energy; });
    return samples;
  });
}

}  // namespace v1
}  // namespace kiln
