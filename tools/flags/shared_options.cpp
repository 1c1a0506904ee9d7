#include "tools/flags/shared_options.hpp"

#include <fmt/format.h>

#include <unistd.h>
#include <filesystem>

#include "engine/emulator/chains/chains.hpp"
#include "formats/files/chains.hpp"
#include "formats/files/edge_list.hpp"
#include "formats/files/schedule.hpp"
#include "formats/files/topology.hpp"

namespace kiln {

std::string input_path(const std::string& given) {
  if (given.empty() && isatty(STDIN_FILENO) != 0)
    throw InputError("no input: name a file with -i, or pipe one in; see --help");
  return given.empty() ? "-" : given;
}

void declare_seed(Flags& options, std::uint64_t& seed) {
  options.add("seed,r", "N", kSeedHelp, [&seed](const Value& v) { seed = v.seed(); });
}

void declare_threads(Flags& options, std::size_t& threads) {
  options.add("threads", "N", "Default: every core that the process may use.",
              [&threads](const Value& v) { threads = v.count(1, 1024); });
}

void ChipOptions::declare(Flags& options) {
  options.add_text(
      "topology", "SPEC",
      "chimera:M, chimera:M,N,T, pegasus:M, zephyr:M or an edge-list file. Where a chip is needed, "
      "the default is "
      "pegasus:16.",
      topology);
  declare_defects(options);
}

void ChipOptions::declare_defects(Flags& options) {
  options.add_text("dead", "FILE", "Defects: on each line a dead qubit, or the two ends of a dead coupler.",
                   dead_path);
  options.add("yield", "X", "The share of qubits that work; the others die at random.",
              [this](const Value& v) { qubit_yield = v.real(0, 1); });
  options.add("coupler-yield", "X", "The same for couplers.",
              [this](const Value& v) { coupler_yield = v.real(0, 1); });
  options.add("defect-seed", "N", "The seed for those defects. Default 0.",
              [this](const Value& v) { defect_seed = v.seed(); });
}

Chip ChipOptions::load(const FileOpener& open, Warnings& warnings) const {
  Chip chip = load_topology(topology.empty() ? "pegasus:16" : topology, open, warnings);
  if (dead_path.empty() && qubit_yield == 1 && coupler_yield == 1) return chip;
  Defects defects = random_defects(chip, qubit_yield, coupler_yield, defect_seed);
  if (!dead_path.empty()) {
    TextInput input = open(dead_path);
    const EdgeList dead = read_edges(input, EdgeUse::defects, warnings);
    for (const Edge& edge : dead.edges) {
      if (edge.first == edge.second) {
        defects.qubits.push_back(edge.first);
      } else {
        defects.couplers.push_back(edge);
      }
    }
  }
  try {
    return with_defects(std::move(chip), defects);
  } catch (const EmbeddingError& error) {
    throw InputError(dead_path + ": " + error.what());
  }
}

void EmulatorOptions::declare(Flags& options, bool for_users_problem) {
  options.section("The annealing emulator (a classical simulation)");
  chip.declare(options);
  const auto add = [&](const std::string& names, const std::string& placeholder, const std::string& help,
                       const Flags::Setter& setter) {
    options.add(names, placeholder, help, [this, setter](const Value& value) {
      controls_given = true;
      setter(value);
    });
  };
  EmulatorSettings& s = settings;
  add("reads", "N", fmt::format("Samples to take. Default {}.", s.reads), [this](const Value& v) {
    settings.reads = v.count(1, kMostReadsOrSweeps);
    reads_given = true;
  });
  add("sweeps", "N", fmt::format("Monte Carlo sweeps in a read. Default {}.", s.sweeps),
      [&s](const Value& v) { s.sweeps = v.count(1, kMostReadsOrSweeps); });
  add("chain-strength", "X",
      "In the units of the problem's Ising form. Default: uniform torque compensation, raised in search mode "
      "to withstand the heat.",
      [&s](const Value& v) { s.chain_strength = v.real(0, 1e300); });
  add("broken-chains", "RULE", "majority (default), energy or discard.", [&s](const Value& v) {
    s.broken_chains = static_cast<BrokenChains>(v.choice({"majority", "energy", "discard"}));
  });
  add("polish", "yes|no",
      fmt::format("Take each read down to a local minimum. Default {}.", s.polish ? "yes" : "no"),
      [&s](const Value& v) {
        s.polish = v.choice({"no", "yes"}) == 1;
      });
  add("mode", "MODE",
      "search (default): every move that helps. hardware: local moves only, the chip's schedule, and "
      "control errors.",
      [&s](const Value& v) {
        s.hardware_like = v.choice({"search", "hardware"}) == 1;
      });
  add("slices", "N", "Trotter slices. Default 4, or 16 in hardware mode.",
      [&s](const Value& v) { s.slices = v.count(1, kMostSlices); });
  add("temperature", "MK", "In millikelvin. Default 12, or the chip's along with its schedule.",
      [&s](const Value& v) { s.millikelvin = v.real(1e-6, 1e6); });
  add("schedule", "FILE",
      "CSV rows of s, A(s) and B(s), in GHz; or generic, for a curve that is the same on every chip.",
      [this](const Value& v) { schedule_path = v.text(); });
  add("pause", "S:SWEEPS", "Hold at S for that many more sweeps. May be repeated.", [&s](const Value& v) {
    const std::vector<Value> parts = v.split(':');
    if (parts.size() != 2) v.reject("a value of s, a colon and a number of sweeps");
    s.pauses.push_back({parts[0].real(0, 1), parts[1].count(0, kMostReadsOrSweeps)});
  });
  add("spin-reversals", "N", "Share the reads among N random spin-reversal transforms.",
      [&s](const Value& v) { s.gauges = v.count(0, kMostReadsOrSweeps); });
  add("precision", "BITS", "Round h and J to this many bits; 0 for none. Default 0, or 8 in hardware mode.",
      [&s](const Value& v) { s.precision_bits = static_cast<unsigned>(v.count(0, kMostPrecisionBits)); });
  add("noise", "SIGMA",
      "Gaussian error on h and J, where J ranges over -1 to 1. Default 0, or 0.01 in hardware mode.",
      [&s](const Value& v) { s.noise = v.real(0, 100); });
  if (!for_users_problem) return;
  add("reverse", "S", "Anneal from a known state at s = 1 back to S, and on to 1 again.",
      [&s](const Value& v) { s.reverse_to = v.real(0, 1); });
  add("embedding", "FILE", "A saved embedding of the whole problem, as JSON.",
      [this](const Value& v) { embedding_path = v.text(); });
}

EmulatorSettings EmulatorOptions::load_settings(const FileOpener& open, Warnings& warnings) const {
  EmulatorSettings loaded = settings;
  if (schedule_path == kGenericScheduleName && !std::filesystem::exists(schedule_path)) {
    loaded.schedule = schedule_of(kGenericCurves);
  } else if (!schedule_path.empty()) {
    TextInput input = open(schedule_path);
    for (const auto& [s, a, b] : read_schedule_rows(input, warnings)) loaded.schedule.push_back({s, a, b});
  }
  for (const Pause& pause : loaded.pauses) {
    if (pause.s < loaded.reverse_to.value_or(0))
      throw InputError("--pause lies below the turning point of --reverse");
  }
  return loaded;
}

Embedding EmulatorOptions::load_embedding(const FileOpener& open, const QuboFile& problem,
                                          const Chip& target) const {
  TextInput input = open(embedding_path);
  NamedChains named = read_chains(input);
  Embedding chains;
  for (const Variable number : problem.numbers) chains.push_back(std::move(named[number]));
  if (const auto fault = embedding_fault(interaction_graph(problem.qubo), target, chains, problem.numbers))
    input.fail_file(*fault);
  return chains;
}

}  // namespace kiln
