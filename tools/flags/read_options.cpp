#include "tools/flags/read_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formats/numbers.hpp"

namespace kiln {

void ReadOptions::declare(Flags& options) {
  options.add("format", "NAME", "The input's format, from the list below.",
              [this](const Value& v) { settings.choose_format(v.text()); });
  std::string list = "Formats:\n";
  for (const Format& format : problem_formats())
    list += fmt::format("  {:10}{}\n", format.name, format.summary);
  for (const ModelFormat& format : model_formats())
    list += fmt::format("  {:10}{}\n", format.name, format.summary);
  options.add_paragraph(list);
  options.add("duplicates", "RULE", "What an entry given twice means: last, sum or error.",
              [this](const Value& v) {
                settings.duplicates = static_cast<Duplicates>(v.choice({"last", "sum", "error"}));
              });
  options.add("instance", "N", "Which problem of an OR-Library file, from 1.",
              [this](const Value& v) { settings.instance = v.count(1, 1'000'000); });
}

void ReadOptions::declare_sense(Flags& options) {
  options.section("The file's own objective");
  options.add_switch("min", "Minimise it, even in a format that maximises.", minimise);
}

void ReadOptions::declare_sense_and_objective(Flags& options, const std::string& objective_help) {
  declare_sense(options);
  options.add_switch("objective", objective_help, shows_objective);
}

std::optional<bool> ReadOptions::chosen_sense() const {
  if (maximise && minimise) throw InputError("--max and --min exclude each other");
  return maximise || minimise ? std::optional(maximise) : std::nullopt;
}

QuboFile ReadOptions::read(TextInput& input, Warnings& warnings) const {
  const std::optional<bool> maximises = chosen_sense();
  QuboFile problem = read_problem(input, settings, warnings);
  if (maximises) *maximises ? problem.maximise() : problem.minimise();
  return problem;
}

QuboOrModelFile ReadOptions::read_either(TextInput& input, Warnings& warnings) const {
  return read_problem_or_model(input, settings, warnings, chosen_sense());
}

EnergyScale ReadOptions::shown_scale(GivenFile file) const {
  return shows_objective || file.model() != nullptr ? file.objective()
                                                    : EnergyScale{maximise ? -1.0 : 1.0, 0};
}

std::optional<std::string> ReadOptions::remark_on(const QuboFile& problem, Energy energy) const {
  const EnergyScale shown = shown_scale(problem);
  const EnergyScale own = problem.objective();
  if (own.shown(energy) == shown.shown(energy)) return std::nullopt;
  std::vector<std::string> parts;
  if (own.offset != 0) parts.push_back("the constant " + format_briefly(own.offset.times(shown.factor)));
  if (own.factor != shown.factor) parts.push_back("the factor " + format_briefly(own.factor / shown.factor));
  return fmt::format(
      "the file's own objective is {}; the printed energy leaves out {}, unless --objective is given",
      format_briefly(own.shown(energy)), fmt::join(parts, " and "));
}

}  // namespace kiln
