#include "engine/emulator/spectrum/spectrum.hpp"

#include <fmt/format.h>

#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/emulator_input.hpp"
#include "tools/reports/spectrum_report.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostSpectrumPoints = 100'000;

struct SpectrumFlags {
  CommandFiles files;
  EmulatorOptions emulator;
  EmbeddingFlags embedding;
  std::size_t levels = kUsualLevels;
  std::size_t points = kUsualSpectrumPoints;
  bool json = false;
  std::string svg_path;
  std::uint64_t seed = kDefaultSeed;
  std::size_t threads = 0;
};

bool parse_flags(const Arguments& arguments, SpectrumFlags& flags) {
  CommandLine options(
      fmt::format(
          "Usage: qubo spectrum [-i FILE] [OPTION]...\nPrints the lowest levels along the anneal, in GHz, "
          "and the "
          "minimum gap, for up to {} qubits.\nWith a topology they are those of the embedded problem.",
          kMostSpectrumQubits),
      "  qubo spectrum -i three.qubo --svg levels.svg\n"
      "  qubo spectrum -i three.qubo --topology chimera:2 --chain-strength 3 --json");
  flags.files.declare(options);
  options.add_switch("max,m", "Maximise.", flags.files.read.maximise);
  options.add("levels", "N", fmt::format("How many levels to show. Default {}.", flags.levels),
              [&](const Value& v) { flags.levels = v.count(1, kMostLevels); });
  options.add("points", "N",
              fmt::format("How many values of s to take, from 0 to 1. Default {}.", flags.points),
              [&](const Value& v) { flags.points = v.count(2, kMostSpectrumPoints); });
  options.add_switch("json", "Print JSON.", flags.json);
  options.add_text("svg", "FILE", "Plot the levels above the lowest.", flags.svg_path);
  flags.embedding.declare(options, "embed-timeout");
  declare_seed(options, flags.seed);
  declare_threads(options, flags.threads);
  // This mode has the device's schedule, and no control errors.
  flags.emulator.settings.mode = EmulatorMode::coherent;
  flags.emulator.declare_hamiltonian(options);
  return flags.files.parse(options, arguments);
}

}  // namespace

int run_spectrum(const Arguments& arguments) {
  SpectrumFlags flags;
  if (!parse_flags(arguments, flags)) return 0;
  Output output(flags.files.output);
  std::optional<Output> svg = output_if_named(flags.svg_path);
  EmulatorInput input(flags.files, flags.emulator);
  if (!input.chip && !input.settings.chain_strengths.empty())
    throw InputError("--chain-strength needs chains: give --topology");
  const std::atomic<int>& signal = catch_signals();
  with_threads(flags.threads, [&] {
    input.embed(flags.embedding.settings(flags.seed, signal));
    const Stop stop(&signal);
    const ProgrammedProblem problem(input.problem.qubo, input.hardware(), input.settings, stop);
    const Spectrum spectrum =
        compute_spectrum(Hamiltonian(problem.physical, problem.schedule, problem.device), flags.levels,
                         evenly_spaced_s(flags.points), stop);
    deliver(output, [&](Output& to) {
      to.write(flags.json ? spectrum_json(spectrum, problem)
                          : spectrum_table(spectrum, problem, input.chip.has_value()));
    });
    if (!svg) return;
    svg->write(plot_spectrum(spectrum));
    svg->commit();
  });
  return 0;
}

}  // namespace kiln
