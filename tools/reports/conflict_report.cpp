#include "tools/reports/conflict_report.hpp"

#include <fmt/format.h>

#include "formats/json.hpp"

namespace kiln {

std::string conflict_text(const ModelFile& file, const Conflict& conflict) {
  const MixedModel model = file.as_mixed();
  std::string text = fmt::format("minimal: {}\nconstraints: {}\n",
                                 conflict.is_minimal() ? "yes" : "not proved", conflict.constraints.size());
  for (const std::uint32_t k : conflict.constraints) text += "  " + file.row_name(k) + "\n";
  text += fmt::format("bounds: {}\n", conflict.lower_bounds.size() + conflict.upper_bounds.size());
  for (const Variable v : conflict.lower_bounds)
    text += fmt::format("  {} >= {}\n", file.model.name(v), text_of_value(model.variables[v].bounds.lower));
  for (const Variable v : conflict.upper_bounds)
    text += fmt::format("  {} <= {}\n", file.model.name(v), text_of_value(model.variables[v].bounds.upper));
  return text;
}

std::string conflict_json(const ModelFile& file, const Conflict& conflict) {
  const MixedModel model = file.as_mixed();
  const auto bounds = [&](const std::vector<Variable>& variables, double Interval::*side) {
    JsonObject values;
    for (const Variable v : variables) values.number(file.model.name(v), model.variables[v].bounds.*side);
    return values.compact();
  };
  const auto name_of_row = [&](std::uint32_t k) { return json_string(file.row_name(k)); };
  return JsonObject()
      .text("status", name_of(conflict.status))
      .raw("minimal", conflict.is_minimal() ? "true" : "false")
      .raw("rows", json_array(conflict.constraints, name_of_row))
      .raw("lower_bounds", bounds(conflict.lower_bounds, &Interval::lower))
      .raw("upper_bounds", bounds(conflict.upper_bounds, &Interval::upper))
      .raw("proof_uses_lp", conflict.rests_on_floating_point ? "true" : "false")
      .indented();
}

ModelFile conflict_file(const ModelFile& file, const Conflict& conflict) {
  ModelFile part = model_file_of(model_of_conflict(file.as_mixed(), conflict), false);
  for (const std::uint32_t k : conflict.constraints)
    part.row_names.push_back(file.row_has_name(k) ? file.row_names[k] : "");
  return part;
}

std::string remark_on(const Conflict& conflict) {
  if (conflict.is_minimal()) return "";
  if (conflict.status == Status::feasible) return "the model is feasible, so it has no conflict";
  const std::string cause = conflict.was_stopped ? "the time ran out" : "no method could decide it";
  if (conflict.status == Status::unknown) return "the model is not proved infeasible, since " + cause;
  return fmt::format("the conflict may not be minimal, since {}: {} of its members may not be needed", cause,
                     conflict.doubtful_members);
}

}  // namespace kiln
