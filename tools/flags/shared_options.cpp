#include "tools/flags/shared_options.hpp"

#include <unistd.h>

#include "formats/files/edge_list.hpp"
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

}  // namespace kiln
