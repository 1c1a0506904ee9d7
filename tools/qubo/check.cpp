#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/qubo/components.hpp"
#include "formats/files/blocks.hpp"
#include "formats/numbers.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/qubo/commands.hpp"
#include "tools/reports/model_summary.hpp"

namespace kiln {
namespace {

std::string statistics(const QuboFile& problem) {
  const Qubo& qubo = problem.qubo;
  const std::vector<Term> terms = qubo.terms();
  std::size_t highest_degree = 0;
  for (Variable v = 0; v < qubo.size(); ++v) highest_degree = std::max(highest_degree, qubo.degree(v));
  const auto size = static_cast<double>(problem.size);
  std::string text = fmt::format(
      "variables: {}\nvariables without a weight: {}\nlinear terms: {}\ncouplers: {}\ndensity: "
      "{:.6g}\nhighest degree: {}\nconnected components: {}\n",
      problem.size, problem.size - qubo.size(), terms.size() - qubo.coupler_count(), qubo.coupler_count(),
      2.0 * static_cast<double>(qubo.coupler_count()) / std::max(size * (size - 1), 1.0), highest_degree,
      connected_components(qubo).count());
  if (!terms.empty()) {
    const auto magnitude = [](const Term& term) { return std::max(term.weight, -term.weight); };
    const auto [least, most] =
        std::minmax_element(terms.begin(), terms.end(),
                            [&](const Term& a, const Term& b) { return magnitude(a) < magnitude(b); });
    const bool whole =
        std::all_of(terms.begin(), terms.end(), [](const Term& term) { return term.weight.is_integer(); });
    text += fmt::format("weights: {}, of magnitude {} to {}\n", whole ? "integers" : "fractions",
                        format_weight(magnitude(*least)), format_weight(magnitude(*most)));
  }
  if (problem.offset != 0) text += "offset: " + format_weight(problem.offset) + "\n";
  if (problem.scale != 1) text += "scale: " + format_weight(problem.scale) + "\n";
  if (problem.was_maximised) text += "sense: the energy is minus the file's objective\n";
  if (!problem.labels.empty()) text += fmt::format("names: {}\n", fmt::join(problem.labels, ", "));
  return text;
}

std::string names_of_set_bits(const QuboFile& problem, const Bits& bits) {
  std::vector<std::string_view> names;
  for (std::size_t v = 0; v < bits.size(); ++v) {
    if (bits[v] != 0) names.emplace_back(problem.labels[v]);
  }
  return names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "));
}

constexpr std::string_view kMisstated = "a solution's printed energy is not its true one";

// Both return what is wrong, if anything.
std::string_view check_solutions(TextInput& input, const QuboFile& problem, bool states_objective,
                                 Output& output) {
  bool all_true = true;
  std::size_t number = 0;
  for (const PrintedSolution& printed : read_solutions(input, problem.size)) {
    Energy energy = problem.qubo.energy(problem.gather(printed.bits));
    const Energy objective = problem.objective().shown(energy);
    if (problem.was_maximised && printed.says_maximum) energy = 0 - energy;
    if (states_objective) energy = objective;
    output.write(fmt::format("solution {}: energy {}", ++number, format_weight(energy)));
    // Five decimals are printed, and other solvers sum fractions in plain doubles.
    const double tolerance = 1e-5 + (energy.is_integer() ? 0 : 1e-13 * std::abs(energy.value()));
    const bool is_true = !printed.energy || std::abs((energy - *printed.energy).value()) <= tolerance;
    output.write(is_true ? "\n" : ", but it is printed as " + format_weight(*printed.energy) + "\n");
    if (objective != energy) output.write("  objective: " + format_weight(objective) + "\n");
    if (!problem.labels.empty())
      output.write("  set to 1: " + names_of_set_bits(problem, printed.bits) + "\n");
    all_true &= is_true;
  }
  return all_true ? "" : kMisstated;
}

std::string_view check_solutions(TextInput& input, const ModelFile& model, Output& output) {
  std::string_view failure;
  std::size_t number = 0;
  for (const PrintedValues& printed : read_solutions(input, model)) {
    const ModelVerdict verdict = judge(model, printed);
    output.write(fmt::format("solution {}: {}", ++number, verdict.text));
    if (!verdict.is_stated_truly && failure.empty()) failure = kMisstated;
    if (!verdict.is_feasible) failure = "a solution is not feasible";
  }
  return failure;
}

}  // namespace

int run_check(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo check [-i FILE] [--solution OUTPUT]\nPrints a problem's statistics and faults, and the "
      "true energy of each solution.\n"
      "Exits with 1 if an energy is misstated or a model's solution is not feasible, and with 9 if a file "
      "cannot be read.",
      "  qubo check -i problem.qubo\n  qbsolv -i problem.qubo | qubo check -i problem.qubo --solution -");
  CommandFiles files;
  std::string solution_path;
  files.declare(options);
  options.add_text(
      "solution,s", "FILE",
      "The output of qbsolv or qubo sample, bit strings, or a model's .sol file; - is standard input.",
      solution_path);
  files.read.declare_sense_and_objective(options, "The solutions were printed with --objective.");
  if (!files.parse(options, arguments)) return 0;
  files.check_beside(solution_path);

  Output output(files.output);
  TextInput input = TextInput::from_path(input_path(files.input));
  Warnings warnings;
  const QuboOrModelFile loaded = files.read.read_either(input, warnings);
  const GivenFile file = loaded;
  output.write(file.model() != nullptr ? model_summary(*file.model()) : statistics(*file.problem()));
  const std::vector<std::string> faults = warnings.messages();
  if (faults.empty()) output.write("faults: none\n");
  for (const std::string& fault : faults) output.write("fault: " + fault + "\n");
  std::string_view failure;
  if (!solution_path.empty()) {
    TextInput solutions = TextInput::from_path(solution_path);
    failure = file.model() != nullptr
                  ? check_solutions(solutions, *file.model(), output)
                  : check_solutions(solutions, *file.problem(), files.read.shows_objective, output);
  }
  output.commit();
  if (!failure.empty()) tell("qubo", failure);
  return failure.empty() ? 0 : kExitNoAnswer;
}

}  // namespace kiln
