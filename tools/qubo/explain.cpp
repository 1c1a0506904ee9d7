#include "formats/files/blocks.hpp"
#include "formats/files/model_solutions.hpp"
#include "tools/common/output.hpp"
#include "tools/library/handles.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {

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
  options.add_text(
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
        write_explanation(loaded, lp ? "lp" : json ? "json" : "text", solution, output.sink());
      },
      files.load_either());
  output.commit();
  return 0;
}

}  // namespace kiln
