#include <algorithm>

#include "formats/json.hpp"
#include "formats/numbers.hpp"
#include "tools/reports/explanation.hpp"

namespace kiln {
namespace {

JsonObject sum_json(const Sum& sum, const QuboFile& problem) {
  JsonObject json;
  json.raw(
          "variables",
          json_array(sum, [&](Summand summand) { return std::to_string(problem.numbers[summand.variable]); }))
      .raw("coefficients",
           json_array(sum, [](Summand summand) { return std::to_string(summand.coefficient); }));
  return json;
}

std::string constraint_json(const Explanation& explanation, const Constraint& constraint) {
  const RowPenalty& row = constraint.row;
  JsonObject json = sum_json(row.terms, explanation.problem);
  json.text("name", "c" + std::to_string(&constraint - explanation.constraints.data() + 1))
      .text("kind", constraint.kind)
      .raw("lower", std::to_string(row.lower()))
      .raw("upper", std::to_string(row.upper()))
      .number("penalty", constraint.penalty)
      .raw("slack", sum_json(row.slack.bits, explanation.problem).compact())
      .raw("doubtful", row.is_doubtful ? "true" : "false");
  if (explanation.verdict) json.count("violation", row.violation(explanation.verdict->solution.bits));
  return "\n    " + json.compact();
}

std::string solution_json(const Explanation& explanation, const Verdict& verdict) {
  const auto name_of = [](std::size_t k) { return json_string("c" + std::to_string(k + 1)); };
  JsonObject json;
  json.number("energy", verdict.solution.energy)
      .number("objective", explanation.objective_value(verdict.solution.bits))
      .raw("broken", json_array(verdict.broken, name_of))
      .raw("doubtful", json_array(verdict.doubtful, name_of))
      .number("wasted_on_slack", verdict.wasted_on_slack)
      .raw("penalty_too_weak", verdict.factor_to_tie                        ? "true"
                               : verdict.broken.empty() || verdict.feasible ? "false"
                                                                            : "null");
  if (verdict.factor_to_tie) json.number("penalty_factor_to_tie", *verdict.factor_to_tie);
  if (verdict.feasible)
    json.text("feasible_bits", explanation.problem.bit_string(verdict.feasible->bits))
        .number("feasible_energy", verdict.feasible->energy);
  return json.compact();
}

}  // namespace

std::string explanation_json(const Explanation& explanation) {
  const QuboFile& problem = explanation.problem;
  const auto number_of = [&](Variable v) { return std::to_string(problem.numbers[v]); };
  const auto term_json = [&](const Term& term) {
    return "[" + number_of(term.i) + ", " + number_of(term.j) + ", " + format_weight(term.weight) + "]";
  };
  const auto integer_json = [&](const EncodedInteger& integer) {
    return sum_json(integer.bits, problem).text("code", name_of_code(integer)).compact();
  };
  const auto gadget_json = [&](const Gadget& gadget) {
    return JsonObject()
        .raw("inputs", json_array(gadget.inputs, number_of))
        .raw("ancillas", json_array(gadget.ancillas, number_of))
        .raw("table", json_array(gadget.table, [](double energy) { return format_weight(energy); }))
        .compact();
  };
  const auto forced_json = [&](ForcedValue forced) {
    return "[" + number_of(forced.variable) + ", " + std::to_string(forced.value) + "]";
  };
  JsonObject json;
  json.count("variables", problem.size)
      .raw("constraints", json_array(explanation.constraints,
                                     [&](const Constraint& c) { return constraint_json(explanation, c); }))
      .raw("integers", json_array(explanation.integers(), integer_json))
      .raw("ancillas", json_array(explanation.ancillas(), number_of))
      .raw("gadgets", json_array(explanation.penalties.gadgets, gadget_json))
      .raw("forced", json_array(explanation.penalties.forced, forced_json))
      .raw("objective", json_array(explanation.whole_objective().terms(), term_json))
      .number("constant", explanation.penalties.constant);
  if (explanation.verdict) json.raw("solution", solution_json(explanation, *explanation.verdict));
  return json.indented();
}

}  // namespace kiln
