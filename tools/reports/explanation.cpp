#include "tools/reports/explanation.hpp"

#include <algorithm>

#include "tools/library/handles.hpp"

namespace kiln {
namespace {

// The search for a feasible solution sees penalties this many times above what one flip can gain.
constexpr double kStiffnessMargin = 16;
// A fixed number of workers gives the same verdict on every machine.
constexpr std::size_t kVerdictWorkers = 2;

std::string_view kind_of(const RowPenalty& row) {
  if (row.is_choice()) return row.lower() == 1 ? "exactly one" : "at most one";
  if (row.lower() != row.upper()) return "inequality";
  const bool counts = std::all_of(row.terms.begin(), row.terms.end(),
                                  [](Summand summand) { return summand.coefficient == 1; });
  return counts ? "cardinality" : "equality";
}

std::string_view kind_of(const PairPenalty& pair) {
  constexpr std::string_view kNames[] = {"conflict", "implication", "at least one"};
  return kNames[static_cast<int>(pair.kind)];
}

// The same problem with all its penalties multiplied by a power of two, which rounds nothing.
Qubo with_stiff_penalties(const Qubo& qubo, const Penalties& penalties,
                          const std::vector<Constraint>& constraints) {
  double largest_gain = 0;
  for (Variable v = 0; v < qubo.size(); ++v)
    largest_gain = std::max(largest_gain, penalties.objective.field_bound(v));
  double weakest = constraints.front().row.penalty;
  for (const Constraint& constraint : constraints) weakest = std::min(weakest, constraint.row.penalty);
  const double factor =
      std::exp2(std::ceil(std::log2(std::max(kStiffnessMargin * largest_gain / weakest, 1.0))));
  std::vector<Term> terms = qubo.terms();
  for (Term& term : terms) term.weight = term.weight.times(factor);
  for (const auto& [i, j, weight] : penalties.objective.terms())
    terms.push_back({i, j, weight - weight.times(factor)});
  return {qubo.size(), std::move(terms)};
}

}  // namespace

Energy objective_constant(const QuboFile& problem, const Penalties& penalties) {
  return problem.has_offset ? penalties.constant + problem.offset : 0;
}

std::string_view name_of_code(const EncodedInteger& integer) {
  if (integer.code == EncodedInteger::Code::one_hot) return "one-hot";
  if (integer.code == EncodedInteger::Code::domain_wall) return "domain wall";
  const std::int64_t top = integer.bits.back().coefficient;
  return std::abs(top) == 1 ? "unary" : top < 0 ? "two's complement" : "binary";
}

std::vector<Constraint> constraints_of(const Penalties& penalties) {
  std::vector<Constraint> all;
  for (const RowPenalty& row : penalties.rows) {
    if (!row.serves_slack)
      all.push_back({kind_of(row), row, row.penalty * static_cast<double>(1 + row.width)});
  }
  for (const PairPenalty& pair : penalties.pairs) {
    if (!pair.serves_slack) all.push_back({kind_of(pair), pair.as_row(), pair.penalty});
  }
  for (const ProductPenalty& product : penalties.products)
    all.push_back({"product", product.as_row(), product.penalty});
  return all;
}

Verdict judge(const Qubo& qubo, const Penalties& penalties, const std::vector<Constraint>& constraints,
              Solution solution, const Stop& stop) {
  Verdict verdict;
  verdict.solution = std::move(solution);
  const Bits& bits = verdict.solution.bits;
  const bool has_forced_values = penalties.has_forced_values(bits);
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    const RowPenalty& row = constraints[k].row;
    if (row.violation(bits) > 0)
      (row.is_doubtful || !has_forced_values ? verdict.doubtful : verdict.broken).push_back(k);
  }
  Bits with_best_slack = bits;
  penalties.complete_slack(with_best_slack);
  const Energy paid = penalties.cost(with_best_slack);
  verdict.wasted_on_slack = penalties.cost(bits) - paid;
  if (verdict.broken.empty()) return verdict;

  SolverSettings settings;
  settings.workers = kVerdictWorkers;
  QuboFile stiff;
  stiff.qubo = with_stiff_penalties(qubo, penalties, constraints);
  const Outcome outcome = solve_or_throw(problem_of(stiff), options_of(settings, TabuSampler(), {}, stop));
  Bits found = outcome.data().result.solutions.front().bits;
  if (penalties.broken_count(found) > 0 || !penalties.has_forced_values(found)) return verdict;
  penalties.complete_slack(found);
  verdict.feasible = qubo.evaluated(std::move(found));
  const Energy lead = verdict.feasible->energy - qubo.energy(with_best_slack);
  if (lead >= 0) verdict.factor_to_tie = 1 + lead.value() / paid.value();
  return verdict;
}

std::size_t Explanation::slack_bits() const {
  std::size_t count = 0;
  for (const RowPenalty& row : penalties.rows) count += row.slack.bits.size();
  return count;
}

std::vector<Variable> Explanation::ancillas() const {
  std::vector<Variable> all = penalties.ancillas;
  for (const Gadget& gadget : penalties.gadgets)
    all.insert(all.end(), gadget.ancillas.begin(), gadget.ancillas.end());
  return all;
}

std::vector<EncodedInteger> Explanation::integers() const {
  std::vector<EncodedInteger> all = penalties.integers;
  all.insert(all.end(), penalties.other_domain_walls.begin(), penalties.other_domain_walls.end());
  return all;
}

Qubo Explanation::whole_objective() const {
  std::vector<Term> terms = objective().terms();
  std::ranges::copy(penalties.remainder.terms(), std::back_inserter(terms));
  return {objective().size(), std::move(terms)};
}

Energy Explanation::objective_value(const Bits& bits) const {
  const Energy value = whole_objective().energy(bits) + objective_constant(problem, penalties);
  return value.exactly_times(problem.objective().factor);
}

}  // namespace kiln
