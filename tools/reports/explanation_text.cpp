#include <fmt/format.h>

#include <algorithm>

#include "formats/numbers.hpp"
#include "tools/reports/explanation.hpp"
#include "tools/reports/summary.hpp"

namespace kiln {
namespace {

std::string short_sum(const Sum& sum, const QuboFile& problem) {
  if (sum.size() <= kTermsShown) return sum_text(sum, problem);
  return fmt::format("{} ... ({} terms)", sum_text({sum.begin(), sum.begin() + kTermsShown - 2}, problem),
                     sum.size());
}

std::string formula(const Constraint& constraint, const QuboFile& problem) {
  const RowPenalty& row = constraint.row;
  if (constraint.kind == "product") {
    Sum sorted = row.terms;
    std::stable_partition(sorted.begin(), sorted.end(),
                          [](Summand summand) { return summand.coefficient < 0; });
    const auto number = [&](std::size_t k) { return problem.numbers[sorted[k].variable]; };
    return fmt::format("x{} = x{} * x{}", number(0), number(1), number(2));
  }
  const std::string sum = short_sum(row.terms, problem);
  if (row.lower() == row.upper()) return fmt::format("{} = {}", sum, row.lower());
  if (row.lower() <= lowest_value(row.terms)) return fmt::format("{} <= {}", sum, row.upper());
  if (row.upper() >= highest_value(row.terms)) return fmt::format("{} >= {}", sum, row.lower());
  return fmt::format("{} <= {} <= {}", row.lower(), sum, row.upper());
}

std::string kind_summary(const Explanation& explanation, std::string_view kind, bool are_doubtful) {
  Spread sizes;
  Spread penalties;
  Spread slack;
  std::size_t count = 0;
  std::string examples;
  for (std::size_t k = 0; k < explanation.constraints.size(); ++k) {
    const Constraint& constraint = explanation.constraints[k];
    if (constraint.kind != kind || constraint.row.is_doubtful != are_doubtful) continue;
    sizes.add(static_cast<double>(constraint.row.terms.size()));
    penalties.add(constraint.penalty);
    slack.add(static_cast<double>(constraint.row.slack.bits.size()));
    if (++count <= kExamplesShown)
      examples += fmt::format("    c{}: {}\n", k + 1, formula(constraint, explanation.problem));
  }
  if (count > kExamplesShown) examples += fmt::format("    and {} more\n", count - kExamplesShown);
  return fmt::format("  {}: {}, of {} variables, with penalty {}{}\n{}", kind, count, sizes.text(),
                     penalties.text(), slack.is_zero() ? "" : ", slack bits " + slack.text(), examples);
}

// The sure constraints or the doubtful ones, kind by kind. The count above the sure ones is that of all.
std::string constraints_summary(const Explanation& explanation, bool are_doubtful) {
  std::vector<std::string_view> kinds;
  std::size_t count = 0;
  for (const Constraint& constraint : explanation.constraints) {
    if (constraint.row.is_doubtful != are_doubtful) continue;
    ++count;
    if (std::ranges::find(kinds, constraint.kind) == kinds.end()) kinds.push_back(constraint.kind);
  }
  if (are_doubtful && count == 0) return "";
  std::string text =
      are_doubtful
          ? fmt::format("doubtful: {}; these are among the constraints, but may be a part of the objective\n",
                        count)
          : fmt::format("constraints: {}\n", explanation.constraints.size());
  for (const std::string_view kind : kinds) text += kind_summary(explanation, kind, are_doubtful);
  return text;
}

std::string variables_summary(const Explanation& explanation) {
  std::string text;
  const auto add_count = [&](std::string_view name, std::size_t count) {
    if (count > 0) text += fmt::format("{}: {}\n", name, count);
  };
  const std::vector<EncodedInteger> integers = explanation.integers();
  add_count("variables that their weights force", explanation.penalties.forced.size());
  add_count("slack bits", explanation.slack_bits());
  add_count("ancillas", explanation.ancillas().size());
  add_count("gadgets", explanation.penalties.gadgets.size());
  add_count("integers", integers.size());
  for (const EncodedInteger& integer : std::span(integers).first(std::min(integers.size(), kExamplesShown)))
    text += fmt::format("    {}, from {} to {}\n", short_sum(integer.bits, explanation.problem),
                        integer.lowest(), integer.highest());
  return text;
}

std::string violations_summary(const Explanation& explanation, const std::vector<std::size_t>& violated) {
  std::string text;
  for (const std::size_t k : std::span(violated).first(std::min(violated.size(), kBrokenShown))) {
    const Constraint& constraint = explanation.constraints[k];
    text += fmt::format("  c{}: {}, off by {}\n", k + 1, formula(constraint, explanation.problem),
                        constraint.row.violation(explanation.verdict->solution.bits));
  }
  if (violated.size() > kBrokenShown)
    text += fmt::format("  and {} more; --json has them all\n", violated.size() - kBrokenShown);
  return text;
}

std::string objective_summary(const Explanation& explanation) {
  Spread linear;
  Spread quadratic;
  std::size_t linear_terms = 0;
  const Qubo& objective = explanation.objective();
  for (const auto& [i, j, weight] : objective.terms()) {
    (i == j ? linear : quadratic).add(std::abs(weight.value()));
    linear_terms += i == j ? 1 : 0;
  }
  const auto count = [](std::size_t terms, const Spread& magnitudes) {
    return terms == 0 ? "none" : fmt::format("{}, of magnitude {}", terms, magnitudes.text());
  };
  return fmt::format("linear terms left: {}\ncouplers left: {}\nconstant of the penalties: {}\n",
                     count(linear_terms, linear), count(objective.coupler_count(), quadratic),
                     format_weight(0 - explanation.penalties.constant));
}

std::string weakness(const Explanation& explanation, const Verdict& verdict) {
  if (!verdict.feasible)
    return "penalties: a short search found no solution that breaks nothing; there may be none\n";
  const std::string feasible =
      fmt::format("energy {} and objective {}", format_weight(verdict.feasible->energy),
                  format_weight(explanation.objective_value(verdict.feasible->bits)));
  if (!verdict.factor_to_tie)
    return "penalties: not to blame; a solution that breaks nothing is better, with " + feasible + "\n";
  return fmt::format(
      "penalties: too weak, it seems; the best solution found that breaks nothing has {}. It would win with "
      "penalties over {:.4g} times as large\n",
      feasible, *verdict.factor_to_tie);
}

std::string verdict_summary(const Explanation& explanation, const Verdict& verdict) {
  const Bits& bits = verdict.solution.bits;
  std::string text = fmt::format("solution: energy {}, objective {}\nbroken constraints: {}\n",
                                 format_weight(verdict.solution.energy),
                                 format_weight(explanation.objective_value(bits)), verdict.broken.size());
  text += violations_summary(explanation, verdict.broken);
  if (!verdict.doubtful.empty())
    text += fmt::format("doubtful ones that do not hold: {}\n", verdict.doubtful.size()) +
            violations_summary(explanation, verdict.doubtful);
  if (verdict.wasted_on_slack > 0)
    text += "slack: set wrongly, which costs " + format_weight(verdict.wasted_on_slack) + "\n";
  return verdict.broken.empty() ? text : text + weakness(explanation, verdict);
}

}  // namespace

std::string sum_text(const Sum& sum, const QuboFile& problem) {
  std::string text;
  for (const auto [v, coefficient] : sum) {
    text += text.empty() ? (coefficient < 0 ? "- " : "") : coefficient < 0 ? " - " : " + ";
    if (std::abs(coefficient) != 1) text += fmt::format("{} ", std::abs(coefficient));
    text += fmt::format("x{}", problem.numbers[v]);
  }
  return text;
}

std::string explanation_text(const Explanation& explanation) {
  const std::string text = fmt::format("variables: {}\n", explanation.problem.size) +
                           constraints_summary(explanation, false) + constraints_summary(explanation, true) +
                           variables_summary(explanation) + objective_summary(explanation);
  return explanation.verdict ? text + verdict_summary(explanation, *explanation.verdict) : text;
}

}  // namespace kiln
