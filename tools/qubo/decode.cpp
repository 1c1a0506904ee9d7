#include "formats/files/blocks.hpp"
#include "formats/files/model_solutions.hpp"
#include "formats/files/value_map.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {

int run_decode(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo decode -i FILE [--solution OUTPUT]\nPrints a model's values by name, from a solution of "
      "the "
      ".qubo file that 'qubo convert' made of it.\n'qubo check' on the model says whether they are feasible.",
      "  qubo convert -i workshop.lp --to qubo -o workshop.qubo\n"
      "  qbsolv -i workshop.qubo | qubo decode -i workshop.qubo | qubo check -i workshop.lp --solution -");
  CommandFiles files;
  std::string solution_path = "-";
  files.declare_paths(options);
  options.add_text(
      "solution,s", "FILE",
      "The output of qbsolv or qubo sample, or bit strings, of which the best is taken. Default: "
      "standard input.",
      solution_path);
  if (!files.parse(options, arguments)) return 0;
  files.check_beside(solution_path);

  Output output(files.output);
  TextInput file = TextInput::from_path(input_path(files.input));
  const std::string text = file.rest(SIZE_MAX);
  TextInput entries = TextInput::from_text(text, file.name());
  TextInput comments = TextInput::from_text(text, file.name());
  Warnings warnings;
  const QuboFile problem = read_problem(entries, {}, warnings);
  const std::vector<VariableInBits> variables = read_value_map(comments, problem.size);
  tell("qubo", warnings);

  TextInput input = TextInput::from_path(solution_path);
  const std::vector<PrintedSolution> solutions = read_solutions(input, problem.size);
  std::vector<Energy> energies;
  energies.reserve(solutions.size());
  for (const PrintedSolution& solution : solutions)
    energies.push_back(problem.qubo.energy(problem.gather(solution.bits)));
  const Bits& best = solutions[std::min_element(energies.begin(), energies.end()) - energies.begin()].bits;
  Point values;
  values.reserve(variables.size());
  for (const VariableInBits& variable : variables) values.push_back(variable.value_in(best));
  write_sol([&](Variable v) { return variables[v].name; }, values, std::nullopt, output.sink());
  output.commit();
  return 0;
}

}  // namespace kiln
