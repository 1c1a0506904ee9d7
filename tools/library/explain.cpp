#include "engine/transform/recover/recovery.hpp"
#include "formats/models/lp/lp.hpp"
#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"
#include "tools/reports/explanation.hpp"
#include "tools/reports/explanation_lp.hpp"
#include "tools/reports/model_summary.hpp"

namespace kiln {
namespace {

enum class Form { text, json, lp };

void write_in_form(const QuboFile& problem, const std::optional<Solution>& solution, Form form,
                   const TextSink& sink) {
  const Penalties penalties = recover_penalties(problem.qubo);
  if (form == Form::lp) return write_explained_lp(problem, penalties, sink);
  const std::vector<Constraint> constraints = constraints_of(penalties);
  std::optional<Verdict> verdict;
  if (solution) verdict = judge(problem.qubo, penalties, constraints, *solution);
  const Explanation explanation{problem, penalties, constraints, verdict};
  sink(form == Form::json ? explanation_json(explanation) : explanation_text(explanation));
}

void write_in_form(const ModelFile& model, const std::optional<Solution>& solution, Form form,
                   const TextSink& sink) {
  if (form == Form::lp) return write_lp(model, sink);
  if (form == Form::json) return sink(model_json(model, solution ? &*solution : nullptr));
  sink(model_summary(model));
  if (solution) sink("solution: " + judge(model, {solution->as_point()}).text);
}

}  // namespace

void write_explanation(GivenFile file, std::string_view form, const std::optional<Solution>& solution,
                       const TextSink& sink) {
  const auto chosen = static_cast<Form>(Value("the form", std::string(form)).choice({"text", "json", "lp"}));
  if (chosen == Form::lp && solution) throw InputError("an LP file has no place for a solution");
  file.model() != nullptr ? write_in_form(*file.model(), solution, chosen, sink)
                          : write_in_form(*file.problem(), solution, chosen, sink);
}

inline namespace v3 {

std::string explain(const Problem& problem, const std::string& form,
                    const std::optional<ValueList>& solution) {
  const GivenFile file = problem.data().file;
  std::string text;
  with_public_errors([&] {
    write_explanation(file, form,
                      solution ? std::optional(solution_of(file, point_of(*solution))) : std::nullopt,
                      [&](std::string_view piece) { text += piece; });
  });
  return text;
}

}  // namespace v3
}  // namespace kiln
