#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "formats/files/blocks.hpp"
#include "formats/files/sample_set.hpp"
#include "formats/files/svg.hpp"
#include "formats/numbers.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/emulator_input.hpp"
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
  options.add_text("svg", "FILE", "Plot the energies and where chains broke on the chip, or the sweep.",
                   flags.svg_path);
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
      "  qubo sample -i three.qubo --mode coherent --annealing-time 0.01\n"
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
  flags.emulator.declare_device_controls(options);
  if (!flags.files.parse(options, arguments)) return false;
  if (flags.strengths && !flags.emulator.settings.chain_strengths.empty())
    throw InputError("give --chain-strength or --chain-strengths, not both");
  if (flags.strengths && !flags.emulator.chip.given() && flags.emulator.embedding_path.empty())
    throw InputError("--chain-strengths needs chains: give --topology");
  if (flags.target && !flags.strengths) throw InputError("--target goes with --chain-strengths");
  if (flags.initial.empty() == flags.emulator.settings.reverse_to.has_value())
    throw InputError(
        "--reverse and --initial go together, and so do a reverse --anneal-schedule and --initial");
  return true;
}

Bits initial_state(const std::string& given, const QuboFile& problem) {
  if (given.empty()) return {};
  const bool is_literal = given.find_first_not_of("01") == std::string::npos;
  TextInput input = is_literal ? TextInput::from_text(given, "--initial") : TextInput::from_path(given);
  return read_best_solution(input, problem).bits;
}

class SampleCommand {
 public:
  explicit SampleCommand(SampleFlags flags)
      : flags_(std::move(flags)),
        output_(flags_.files.output),
        svg_(output_if_named(flags_.svg_path)),
        input_(flags_.files, flags_.emulator),
        start_(initial_state(flags_.initial, input_.problem)) {
    if (flags_.target && scale().factor == 0)
      throw InputError("the file's scale is 0, so its objective cannot be a target");
  }

  void run() {
    const std::atomic<int>& signal = catch_signals();
    stop_ = Stop(&signal, flags_.timeout);
    flags_.embedding.seconds = std::min(flags_.embedding.seconds, flags_.timeout);
    with_threads(flags_.threads, [&] {
      input_.embed(flags_.embedding.settings(flags_.seed, signal));
      flags_.strengths ? sweep_strengths() : print_samples(take_reads());
    });
  }

 private:
  [[nodiscard]] EnergyScale scale() const { return flags_.files.read.shown_scale(input_.problem); }

  [[nodiscard]] Reads take_reads() const {
    return emulate(input_.problem.qubo, input_.hardware(), input_.settings, start_, flags_.seed, stop_);
  }

  void write_plot(const std::function<std::string()>& plot) {
    if (!svg_) return;
    svg_->write(plot());
    svg_->commit();
  }

  void sweep_strengths() {
    std::vector<double> strengths = *flags_.strengths;
    if (strengths.empty()) {
      const double usual = default_chain_strength(input_.problem.qubo, input_.settings, stop_);
      for (int step = -kStepsBelowDefault; step <= kStepsAboveDefault; ++step)
        strengths.push_back(usual * std::exp2(step / 2.0));
    }
    if (chain_statistics(input_.chains).longest <= 1)
      tell("qubo", "warning: every chain is a single qubit, so their strength has no effect");
    StrengthSweep sweep(input_.problem.qubo.size(), [&](Energy energy) { return scale().shown(energy); });
    if (flags_.target) sweep.set_target(scale().energy_for(*flags_.target));
    for (const double strength : strengths) {
      input_.settings.chain_strengths = {strength};
      const Reads reads = take_reads();
      if (sweep.empty() && !reads.fallback.empty()) tell("qubo", "warning: " + reads.fallback);
      if (reads.taken > 0) sweep.add(reads);
      if (reads.taken == input_.settings.reads) continue;
      if (sweep.empty()) throw SamplerError("stopped before any read was finished");
      tell("qubo", fmt::format("stopped after {} of {} reads at strength {:.6g}", reads.taken,
                               input_.settings.reads, strength));
      break;
    }
    deliver(output_, [&](Output& to) { to.write(flags_.json ? sweep.json() : sweep.table()); });
    write_plot([&] { return sweep.plot(); });
  }

  [[nodiscard]] JsonObject info_on(const Reads& reads) const {
    const ChainStatistics statistics = chain_statistics(input_.chains);
    JsonObject info;
    info.text("sampler", reads.coherent_error ? "Kiln Schrödinger solver, a classical simulation"
                                              : "Kiln path-integral Monte Carlo, a classical simulation")
        .number("chain_break_fraction", reads.broken_share(input_.problem.qubo.size()))
        .number("chain_strength", reads.chain_strength)
        .count("qubits", statistics.qubits)
        .count("max_chain_length", statistics.longest)
        .count("reads", reads.taken)
        .count("discarded", reads.taken - reads.kept.size())
        .count("lost_weights", reads.lost_weights)
        .count("inferred_chains", reads.inferred_chains);
    if (reads.coherent_error) info.number("coherent_error", *reads.coherent_error);
    return info;
  }

  [[nodiscard]] Panel broken_chains_on_chip(const Reads& reads) const {
    if (!input_.chip) return {};
    NamedChains named;
    std::map<Variable, double> shares;
    for (Variable v = 0; v < input_.chains.size(); ++v) {
      const Variable number = input_.problem.numbers[v];
      named[number] = input_.chains[v];
      shares[number] = static_cast<double>(reads.breaks_by_chain[v]) / static_cast<double>(reads.taken);
    }
    return draw_broken_chains(*input_.chip, named, shares);
  }

  void print_samples(Reads reads) {
    if (reads.taken == 0) throw SamplerError("stopped before any read was finished");
    if (reads.kept.empty())
      throw SamplerError("every read had a broken chain, and was discarded; raise --chain-strength");
    if (reads.taken < input_.settings.reads)
      tell("qubo", fmt::format("stopped after {} of {} reads", reads.taken, input_.settings.reads));
    for (const std::string& warning : reads.warnings()) tell("qubo", "warning: " + warning);

    const ReadOptions& read = flags_.files.read;
    const JsonObject info = info_on(reads);
    const std::size_t kept = reads.kept.size();
    std::vector<SampleCount> samples = tally(std::move(reads.kept), input_.problem.qubo.size());
    if (const auto remark = read.remark_on(input_.problem, samples.front().solution.energy))
      tell("qubo", "for the best read, " + *remark);
    for (SampleCount& sample : samples) sample.solution.energy = scale().shown(sample.solution.energy);
    deliver(output_, [&](Output& to) {
      if (flags_.json)
        return write_sample_set(input_.problem, samples, info, read.shows_objective, to.sink());
      for (const SampleCount& sample : samples) {
        input_.problem.write_bits(sample.solution.bits, to.sink());
        to.write(fmt::format(" {} {}\n", format_weight(sample.solution.energy), sample.count));
      }
    });
    write_plot([&] {
      const std::string title = fmt::format("{} reads of the emulator; the best is {:.10g}", kept,
                                            samples.front().solution.energy.value());
      return plot_histogram(energy_histogram(samples, kBarsInPlot), {title, "energy", "reads"},
                            broken_chains_on_chip(reads));
    });
    if (isatty(STDERR_FILENO) == 0) return;
    if (input_.chip)
      tell("qubo", describe_chains(input_.chains, *input_.chip) +
                       fmt::format("; chain strength {:.4g}", reads.chain_strength));
    if (reads.inferred_chains > 0)
      tell("qubo", fmt::format("the couplers show {} chains, which were moved whole", reads.inferred_chains));
    tell("qubo",
         fmt::format("{} reads, {} discarded; chain-break fraction {:.4f}{}", reads.taken, reads.taken - kept,
                     reads.broken_share(input_.problem.qubo.size()), histogram_text(samples)));
  }

  SampleFlags flags_;
  Output output_;
  std::optional<Output> svg_;
  EmulatorInput input_;
  Bits start_;
  Stop stop_;
};

}  // namespace

int run_sample(const Arguments& arguments) {
  SampleFlags flags;
  if (parse_flags(arguments, flags)) SampleCommand(std::move(flags)).run();
  return 0;
}

}  // namespace kiln
