#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/library/handles.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {

int run_convert(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo convert [-i FILE] [--format NAME] --to NAME\nWrites the same problem in another format. "
      "The sense and any constant carry over.\nA model becomes a QUBO with its rows as penalties, which "
      "'qubo decode' leads back from.",
      "  qubo convert -i G22 --format gset --to qubo\n  qubo convert -i problem.qubo --to matrix -o "
      "problem.csv\n  qubo convert -i workshop.lp --to qubo -o workshop.qubo");
  CommandFiles files;
  ReadSettings target;
  Conversion conversion;
  files.declare(options);
  options.add("to", "NAME", "The output's format; the names are those of --format.",
              [&](const Value& v) { target = written_format(v.text()); });
  options.add_switch("max,m", "The input is to be maximised, though its format does not say so.",
                     files.read.maximise);
  files.read.declare_sense(options);
  options.section("From a model to a QUBO");
  options.add("penalty", "X",
              "What a violation of a row by one step costs. Default: for each row, enough to be safe.",
              [&](const Value& v) { conversion.penalty = v.real(1e-100, 1e100); });
  options.add("step", "X", "Real variables become multiples of this, which may lose the optimum.",
              [&](const Value& v) { conversion.step = v.real(1e-12, 1e12); });
  if (!files.parse(options, arguments)) return 0;
  if (target.format == nullptr && target.model_format == nullptr)
    throw InputError("name the output's format with --to");

  Output output(files.output);
  const QuboOrModelFile loaded = files.load_either();
  Warnings warnings;
  const std::string description = write_converted(loaded, target, conversion, output.sink(), warnings);
  if (!description.empty()) tell("qubo", description);
  output.commit();
  tell("qubo", warnings);
  return 0;
}

}  // namespace kiln
