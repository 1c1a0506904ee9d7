#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {
namespace {

constexpr const char* kOverview = R"(Usage: qubo COMMAND [OPTION]...
Embeds, samples, converts, checks and explains QUBO problems and models.

Commands:
  topology  Print a hardware graph as an edge list.
  embed     Find or verify a minor embedding.
  sample    Sample a problem with the annealing emulator.
  spectrum  Show the lowest levels and the minimum gap along an anneal.
  convert   Write a problem in another format, or a model as a QUBO.
  check     Describe a problem, and recompute the energy of its solutions.
  explain   Recover the constraints behind a problem's penalties, or summarise a model.
  decode    Turn the bits of a converted model back into its values.
  conflict  Name the constraints and bounds that make a model infeasible.

'qubo COMMAND --help' lists a command's options.

Examples:
  qubo topology pegasus:16
  qubo embed -i problem.qubo --topology pegasus:16 --svg chains.svg
  qubo sample -i problem.qubo --topology pegasus:16 --reads 1000
  qubo convert -i G22 --format gset --to qubo
  qbsolv -i problem.qubo | qubo check -i problem.qubo --solution -
)";

int dispatch(const Arguments& arguments) {
  if (arguments.empty())
    throw InputError(
        "name a command: topology, embed, sample, spectrum, convert, check, explain, decode or conflict; see "
        "--help");
  const std::string& command = arguments.front();
  if (command == "--help" || command == "-h" || command == "--version" || command == "-V") {
    print(command == "--help" || command == "-h" ? kOverview : version_text("qubo"));
    return 0;
  }
  constexpr std::array kCommands{run_topology, run_embed,   run_sample, run_spectrum, run_convert,
                                 run_check,    run_explain, run_decode, run_conflict};
  const std::size_t chosen = Value("the first argument", command)
                                 .choice({"topology", "embed", "sample", "spectrum", "convert", "check",
                                          "explain", "decode", "conflict"});
  return kCommands[chosen]({arguments.begin() + 1, arguments.end()});
}

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  return kiln::run_program("qubo", [&] { return kiln::dispatch({words + 1, words + count}); });
}
