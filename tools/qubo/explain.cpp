#include "engine/transform/recover/recovery.hpp"
#include "formats/files/blocks.hpp"
#include "formats/models/lp/lp.hpp"
#include "tools/common/output.hpp"
#include "tools/qubo/commands.hpp"
#include "tools/reports/explanation.hpp"
#include "tools/reports/explanation_lp.hpp"
#include "tools/reports/model_summary.hpp"

namespace kiln {
namespace {

enum class Form { text, json, lp };

void explain(const QuboFile& problem, const std::optional<Solution>& solution, Form form, Output& output) {
  const Penalties penalties = recover_penalties(problem.qubo);
  if (form == Form::lp) return write_explained_lp(problem, penalties, output.sink());
  const std::vector<Constraint> constraints = constraints_of(penalties);
  std::optional<Verdict> verdict;
  if (solution) verdict = judge(problem.qubo, penalties, constraints, *solution);
  const Explanation explanation{problem, penalties, constraints, verdict};
  output.write(form == Form::json ? explanation_json(explanation) : explanation_text(explanation));
}

void explain(const ModelFile& model, const std::optional<Solution>& solution, Form form, Output& output) {
  if (form == Form::lp) return write_lp(model, output.sink());
  if (form == Form::json) return output.write(model_json(model, solution ? &*solution : nullptr));
  output.write(model_summary(model));
  if (solution) output.write("solution: " + judge(model, {solution->values}).text);
}

}  // namespace

int run_explain(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo explain [-i FILE] [OPTION]...\nRecovers the constraints that a problem's penalties stand "
      "for, and "
      "the objective that is left.\nOf a model, it summarises the variables, the objective and the rows.",
      "  qubo explain -i problem.qubo\n  qubo explain -i problem.qubo --lp -o model.lp\n"
      "  qbsolv -i problem.qubo | qubo explain -i problem.qubo --solution -");
  CommandFiles files;
  std::string solution_path;
  bool json = false;
  bool lp = false;
  files.declare(options);
  options.add_switch("max,m", "The input is to be maximised, so its penalties are negative.",
                     files.read.maximise);
  options.add(
      "solution,s", "FILE",
      "Say which constraints the best solution in this file breaks, and whether the penalties are too "
      "weak; - is standard input.",
      solution_path);
  options.add_switch("json", "Print every constraint and the objective as JSON.", json);
  options.add_switch("lp", "Print the model in CPLEX LP format.", lp);
  files.read.declare_sense(options);
  if (!files.parse(options, arguments)) return 0;
  if (lp && (json || !solution_path.empty())) throw InputError("--lp excludes --json and --solution");
  files.check_beside(solution_path);

  Output output(files.output);
  std::visit(
      [&](const auto& loaded) {
        std::optional<Solution> solution;
        if (!solution_path.empty()) {
          TextInput input = TextInput::from_path(solution_path);
          solution = read_best_solution(input, loaded);
        }
        explain(loaded, solution, lp ? Form::lp : json ? Form::json : Form::text, output);
      },
      files.load_either());
  output.commit();
  return 0;
}

}  // namespace kiln
