#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"
#include "tools/qubo/converted_model.hpp"

namespace kiln {
namespace {

void write_as_qubo(const ModelFile& model, const Format& target, std::optional<double> penalty,
                   Output& output, Warnings& warnings) {
  const ConvertedModel converted = convert_model(model, penalty, warnings);
  target.write({converted.problem, output.sink(), warnings});
  if (&target == &qubo_format()) {
    write_value_map(converted.variables, output.sink());
  } else {
    warnings.add("only --to qubo keeps the way back from the bits to the model's values", "output");
  }
  tell("qubo", converted.description);
}

}  // namespace

int run_convert(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo convert [-i FILE] [--format NAME] --to NAME\nWrites the same problem in another format. "
      "The sense and any constant carry over.\nA model becomes a QUBO with its rows as penalties, which "
      "'qubo decode' leads back from.",
      "  qubo convert -i G22 --format gset --to qubo\n  qubo convert -i problem.qubo --to matrix -o "
      "problem.csv\n  qubo convert -i workshop.lp --to qubo -o workshop.qubo");
  CommandFiles files;
  ReadSettings target;
  std::optional<double> penalty;
  files.declare(options);
  options.add("to", "NAME", "The output's format; the names are those of --format.", [&](const Value& v) {
    target.choose_format(v.text());
    if (target.model_format != nullptr && target.model_format->write == nullptr)
      throw InputError(quote(v.text()) + " is only read; models are written as lp, mps or opb");
  });
  options.add_switch("max,m", "The input is to be maximised, though its format does not say so.",
                     files.read.maximise);
  files.read.declare_sense(options);
  options.section("From a model to a QUBO");
  options.add("penalty", "X",
              "What a violation of a row by one step costs. Default: for each row, enough to be safe.",
              [&](const Value& v) { penalty = v.real(1e-100, 1e100); });
  if (!files.parse(options, arguments)) return 0;
  if (target.format == nullptr && target.model_format == nullptr)
    throw InputError("name the output's format with --to");

  Output output(files.output);
  const QuboOrModelFile loaded = files.load_either();
  const GivenFile file = loaded;
  if (penalty && (file.model() == nullptr || target.format == nullptr))
    throw InputError("--penalty is for turning a model into a QUBO");
  Warnings warnings;
  if (target.model_format != nullptr) {
    target.model_format->write(file.model() != nullptr ? *file.model() : model_file_of(*file.problem()),
                               output.sink());
    if (file.problem() != nullptr && !file.problem()->labels.empty())
      warnings.add("the variables are called x and their numbers, and lose their names", "output");
  } else if (file.model() != nullptr) {
    write_as_qubo(*file.model(), *target.format, penalty, output, warnings);
  } else {
    target.format->write({*file.problem(), output.sink(), warnings});
  }
  output.commit();
  tell("qubo", warnings);
  return 0;
}

}  // namespace kiln
