#include <algorithm>

#include "formats/json.hpp"
#include "formats/numbers.hpp"
#include "tools/reports/explanation.hpp"

namespace kiln {
namespace {

JsonObject sum_json(const Sum& sum, const Problem& problem) {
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
      .raw("slack", sum_json(row.slack.bits, explanation.problem).compact());
  if (explanation.verdict) json.count("violation", row.violation(explanation.verdict->solution.bits));
  return "\n    " + json.compact();
}

std::string solution_json(const Explanation& explanation, const Verdict& verdict) {
  JsonObject json;
  json.number("energy", verdict.solution.energy)
      .number("objective", explanation.objective_value(verdict.solution.bits))
      .raw("broken",
           json_array(verdict.broken, [](std::size_t k) { return json_string("c" + std::to_string(k + 1)); }))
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
  const Problem& problem = explanation.problem;
  const auto number_of = [&](Variable v) { return std::to_string(problem.numbers[v]); };
  const auto term_json = [&](const Term& term) {
    return "[" + number_of(term.i) + ", " + number_of(term.j) + ", " + format_weight(term.weight) + "]";
  };
  JsonObject json;
  json.count("variables", problem.size)
      .raw("constraints", json_array(explanation.constraints,
                                     [&](const Constraint& c) { return constraint_json(explanation, c); }))
      .raw("integers",
           json_array(explanation.penalties.integers,
                      [&](const EncodedInteger& n) { return sum_json(n.bits, problem).compact(); }))
      .raw("ancillas", json_array(explanation.penalties.ancillas, number_of))
      .raw("objective", json_array(explanation.objective().terms(), term_json))
      .number("constant", explanation.penalties.constant);
  if (explanation.verdict) json.raw("solution", solution_json(explanation, *explanation.verdict));
  return json.indented();
}

}  // namespace kiln
