#include <fmt/format.h>

#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {

int run_topology(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo topology SPEC [OPTION]...\nPrints the sorted edge list of a hardware graph, in D-Wave's "
      "linear numbering.",
      "  qubo topology chimera:16\n  qubo topology pegasus:16 --yield 0.97 --defect-seed 1");
  ChipOptions chip_options;
  std::string path;
  chip_options.declare(options);
  options.add_text("outfile,output,o", "FILE", "Default: standard output.", path);
  for (const std::string& word : options.parse(arguments)) {
    if (!chip_options.topology.empty())
      throw InputError("unexpected argument " + quote(word) + "; see --help");
    chip_options.topology = word;
  }
  if (options.wants_help()) {
    print(options.help());
    return 0;
  }
  if (chip_options.topology.empty())
    throw InputError("name a topology: chimera:M, pegasus:M, zephyr:M or an edge-list file");
  Warnings warnings;
  const Chip chip = chip_options.load(TextInput::from_path, warnings);
  tell("qubo", warnings);
  Output output(path);
  for (const auto& [a, b] : chip.graph.edges()) output.write(fmt::format("{} {}\n", a, b));
  output.commit();
  return 0;
}

}  // namespace kiln
