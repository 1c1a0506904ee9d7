#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "formats/files/blocks.hpp"
#include "formats/files/sample_set.hpp"
#include "formats/numbers.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"
#include "tools/qubo/sample_report.hpp"

namespace kiln {
namespace {

constexpr std::size_t kBarsInPlot = 40;
// An automatic sweep doubles the strength in every two steps, and takes this many below the default.
constexpr int kStepsBelowDefault = 8;
// The steps that it takes above the default.
constexpr int kStepsAboveDefault = 4;

struct SampleFlags {
  CommandFiles files;
  EmulatorOptions emulator;
  EmbeddingFlags embedding;
  std::uint64_t seed = kDefaultSeed;
  std::size_t threads = 0;
  double timeout = Stop::kNoLimit;
  std::string initial;
  bool json = false;
  std::string svg_path;
  std::optional<std::vector<double>> strengths;  // Empty for an automatic sweep.
  std::optional<Energy> target;
};

void declare_experiments(CommandLine& options, SampleFlags& flags) {
  options.section("Experiments");
  options.add_text("svg", "FILE", "Plot the energies, or the sweep.", flags.svg_path);
  options.add(
      "chain-strengths", "LIST",
      "Sample at each of these strengths, between commas, or at a range around the default with 'auto'. "
      "Prints a table of success and broken chains.",
      [&](const Value& v) {
        std::vector<double>& strengths = flags.strengths.emplace();
        if (v.text() == "auto") return;
        for (const Value& part : v.split(',')) strengths.push_back(part.real(0, 1e300));
        std::sort(strengths.begin(), strengths.end());
      });
  options.add("target", "ENERGY", "What counts as a success in a sweep. Default: the best that it finds.",
              [&](const Value& v) { flags.target = v.number(); });
  options.add("moves", "all|local",
              "In search mode, 'local' leaves out the moves of whole chains. Default all.",
              [&](const Value& v) {
                flags.emulator.settings.local_moves_only = v.choice({"all", "local"}) == 1;
              });
}

bool parse_flags(const Arguments& arguments, SampleFlags& flags) {
  CommandLine options(
      "Usage: qubo sample [-i FILE] [OPTION]...\nSamples with simulated quantum annealing, and prints 'bits "
      "energy count' lines, best first.\n"
      "Without a topology, the problem's own graph is the hardware.",
      "  qubo sample -i problem.qubo --topology pegasus:16 --reads 1000\n"
      "  qubo sample -i problem.qubo --topology chimera:16 --mode hardware --chain-strength 3 --json\n"
      "  qubo sample -i problem.qubo --topology pegasus:16 --mode hardware --chain-strengths auto --svg "
      "sweep.svg\n"
      "  qubo sample -i problem.qubo --reverse 0.5 --initial earlier.out --pause 0.5:100");
  flags.files.declare(options);
  options.add_switch("max,m", "Maximise.", flags.files.read.maximise);
  options.add_switch("json", "Print what dimod.SampleSet.from_serializable loads.", flags.json);
  options.add_text("initial", "FILE",
                   "The state for --reverse: a bit string, or the best one in an earlier output.",
                   flags.initial);
  options.add("timeout,t", "SECONDS", "Stop sampling after this long, and print the reads that are done.",
              [&](const Value& v) { flags.timeout = v.real(0, 1e9); });
  flags.embedding.declare(options, "embed-timeout");
  declare_seed(options, flags.seed);
  declare_threads(options, flags.threads);
  flags.emulator.settings.reads = 128;
  flags.emulator.settings.sweeps = 1000;
  flags.emulator.declare(options);
  flags.files.read.declare_sense_and_objective(options,
                                               "Print it, with its offset, scale and sense, in place of the "
                                               "energy. --json then has the file's vartype and labels too.");
  declare_experiments(options, flags);
  if (!flags.files.parse(options, arguments)) return false;
  if (flags.strengths && flags.emulator.settings.chain_strength)
    throw InputError("give --chain-strength or --chain-strengths, not both");
  if (flags.strengths && !flags.emulator.chip.given() && flags.emulator.embedding_path.empty())
    throw InputError("--chain-strengths needs chains: give --topology");
  if (flags.target && !flags.strengths) throw InputError("--target goes with --chain-strengths");
  if (flags.initial.empty() == flags.emulator.settings.reverse_to.has_value())
    throw InputError("--reverse and --initial go together");
  return true;
}

Bits initial_state(const std::string& given, const QuboFile& problem) {
  if (given.empty()) return {};
  const bool is_literal = given.find_first_not_of("01") == std::string::npos;
  TextInput input = is_literal ? TextInput::from_text(given, "--initial") : TextInput::from_path(given);
  return read_best_solution(input, problem).bits;
}

// If the variables are qubits of the chip already, and their couplers its own.
Embedding chains_in_place(const QuboFile& problem, const Graph& graph, const Chip& chip) {
  Embedding chains;
  for (const Variable number : problem.numbers) chains.push_back({number});
  return embedding_fault(graph, chip, chains) ? Embedding() : chains;
}

class SampleCommand {
 public:
  explicit SampleCommand(SampleFlags flags) : flags_(std::move(flags)), output_(flags_.files.output) {
    if (!flags_.svg_path.empty()) svg_.emplace(flags_.svg_path);
    problem_ = flags_.files.load_problem();
    const EmulatorOptions& emulator = flags_.emulator;
    Warnings warnings;
    settings_ = emulator.load_settings(TextInput::from_path, warnings);
    start_ = initial_state(flags_.initial, problem_);
    if (emulator.chip.given() || !emulator.embedding_path.empty())
      chip_ = emulator.chip.load(TextInput::from_path, warnings);
    if (!emulator.embedding_path.empty())
      chains_ = emulator.load_embedding(TextInput::from_path, problem_, *chip_);
    tell("qubo", warnings);
    if (flags_.target && scale().factor == 0)
      throw InputError("the file's scale is 0, so its objective cannot be a target");
  }

  void run() {
    const std::atomic<int>& signal = catch_signals();
    stop_ = Stop(&signal, flags_.timeout);
    flags_.embedding.seconds = std::min(flags_.embedding.seconds, flags_.timeout);
    with_threads(flags_.threads, [&] {
      if (chip_ && chains_.empty()) {
        const Graph graph = interaction_graph(problem_.qubo);
        chains_ = chains_in_place(problem_, graph, *chip_);
        if (chains_.empty())
          chains_ = find_embedding(graph, *chip_, CliqueCache(*chip_),
                                   flags_.embedding.settings(flags_.seed, signal));
      }
      flags_.strengths ? sweep_strengths() : print_samples(take_reads());
    });
  }

 private:
  [[nodiscard]] EnergyScale scale() const { return flags_.files.read.shown_scale(problem_); }

  [[nodiscard]] Reads take_reads() const {
    return emulate(problem_.qubo, chip_ ? std::optional(Hardware{*chip_, chains_}) : std::nullopt, settings_,
                   start_, flags_.seed, stop_);
  }

  void write_plot(const std::function<std::string()>& plot) {
    if (!svg_) return;
    svg_->write(plot());
    svg_->commit();
  }

  void sweep_strengths() {
    std::vector<double> strengths = *flags_.strengths;
    if (strengths.empty()) {
      const double usual = default_chain_strength(problem_.qubo, settings_, stop_);
      for (int step = -kStepsBelowDefault; step <= kStepsAboveDefault; ++step)
        strengths.push_back(usual * std::exp2(step / 2.0));
    }
    if (chain_statistics(chains_).longest <= 1)
      tell("qubo", "warning: every chain is a single qubit, so their strength has no effect");
    StrengthSweep sweep(problem_.qubo.size(), [&](Energy energy) { return scale().shown(energy); });
    if (flags_.target) sweep.set_target(scale().energy_for(*flags_.target));
    for (const double strength : strengths) {
      settings_.chain_strength = strength;
      const Reads reads = take_reads();
      if (reads.taken > 0) sweep.add(reads);
      if (reads.taken == settings_.reads) continue;
      if (sweep.empty()) throw SamplerError("stopped before any read was finished");
      tell("qubo", fmt::format("stopped after {} of {} reads at strength {:.6g}", reads.taken,
                               settings_.reads, strength));
      break;
    }
    deliver(output_, [&](Output& to) { to.write(flags_.json ? sweep.json() : sweep.table()); });
    write_plot([&] { return sweep.plot(); });
  }

  [[nodiscard]] JsonObject info_on(const Reads& reads) const {
    const ChainStatistics statistics = chain_statistics(chains_);
    JsonObject info;
    info.text("sampler", "Kiln path-integral Monte Carlo, a classical simulation")
        .number("chain_break_fraction", reads.broken_share(problem_.qubo.size()))
        .number("chain_strength", reads.chain_strength)
        .count("qubits", statistics.qubits)
        .count("max_chain_length", statistics.longest)
        .count("reads", reads.taken)
        .count("discarded", reads.taken - reads.kept.size())
        .count("lost_weights", reads.lost_weights)
        .count("inferred_chains", reads.inferred_chains);
    return info;
  }

  void print_samples(Reads reads) {
    if (reads.taken == 0) throw SamplerError("stopped before any read was finished");
    if (reads.kept.empty())
      throw SamplerError("every read had a broken chain, and was discarded; raise --chain-strength");
    if (reads.taken < settings_.reads)
      tell("qubo", fmt::format("stopped after {} of {} reads", reads.taken, settings_.reads));
    if (reads.lost_weights > 0)
      tell("qubo", "warning: " + describe_lost_weights(reads.lost_weights, reads.weights));

    const ReadOptions& read = flags_.files.read;
    const JsonObject info = info_on(reads);
    const std::size_t kept = reads.kept.size();
    std::vector<SampleCount> samples = tally(std::move(reads.kept), problem_.qubo.size());
    if (const auto remark = read.remark_on(problem_, samples.front().solution.energy))
      tell("qubo", "for the best read, " + *remark);
    for (SampleCount& sample : samples) sample.solution.energy = scale().shown(sample.solution.energy);
    deliver(output_, [&](Output& to) {
      if (flags_.json) return write_sample_set(problem_, samples, info, read.shows_objective, to.sink());
      for (const SampleCount& sample : samples) {
        problem_.write_bits(sample.solution.bits, to.sink());
        to.write(fmt::format(" {} {}\n", format_weight(sample.solution.energy), sample.count));
      }
    });
    write_plot([&] {
      const std::string title = fmt::format("{} reads of the emulator; the best is {:.10g}", kept,
                                            samples.front().solution.energy.value());
      return plot_histogram(energy_histogram(samples, kBarsInPlot), {title, "energy", "reads"});
    });
    if (isatty(STDERR_FILENO) == 0) return;
    if (chip_)
      tell("qubo",
           describe_chains(chains_, *chip_) + fmt::format("; chain strength {:.4g}", reads.chain_strength));
    if (reads.inferred_chains > 0)
      tell("qubo", fmt::format("the couplers show {} chains, which were moved whole", reads.inferred_chains));
    tell("qubo",
         fmt::format("{} reads, {} discarded; chain-break fraction {:.4f}{}", reads.taken, reads.taken - kept,
                     reads.broken_share(problem_.qubo.size()), histogram_text(samples)));
  }

  SampleFlags flags_;
  Output output_;
  std::optional<Output> svg_;
  QuboFile problem_;
  EmulatorSettings settings_;
  Bits start_;
  std::optional<Chip> chip_;
  Embedding chains_;
  Stop stop_;
};

}  // namespace

int run_sample(const Arguments& arguments) {
  SampleFlags flags;
  if (parse_flags(arguments, flags)) SampleCommand(std::move(flags)).run();
  return 0;
}

}  // namespace kiln
