#include "engine/transform/presolve/equations.hpp"

#include <map>

#include "engine/model/row_forms.hpp"
#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

// An integer is wide from this many steps on.
constexpr std::int64_t kLeastWideSteps = 16;
// Reducing a basis takes about the fourth power of its size, and its vectors are dense.
constexpr std::size_t kMostBlockVariables = 48;

// Over the variables that are not fixed.
struct Equation {
  std::vector<Variable> variables;
  WholeVector coefficients;
  std::int64_t right_side = 0;
};

bool is_wide(const Domain& domain) { return domain.steps() >= kLeastWideSteps; }

std::optional<Equation> wide_equation(const Row& row, const ScaledRow& scaled,
                                      const std::vector<Domain>& domains) {
  if (scaled.limits.lower != scaled.limits.upper) return std::nullopt;
  Equation equation;
  auto right_side = static_cast<Int128>(scaled.limits.lower);
  bool has_wide_variable = false;
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    const Domain& domain = domains[row.terms[k].variable];
    if (domain.is_fixed()) {
      right_side -= Int128{scaled.coefficients[k]} * domain.lower;
      if (right_side > Domain::kNoBound || right_side < -Domain::kNoBound) return std::nullopt;
      continue;
    }
    if (domain.step != 1) return std::nullopt;
    has_wide_variable |= is_wide(domain);
    equation.variables.push_back(row.terms[k].variable);
    equation.coefficients.push_back(scaled.coefficients[k]);
  }
  equation.right_side = static_cast<std::int64_t>(right_side);
  return has_wide_variable ? std::optional(std::move(equation)) : std::nullopt;
}

// A search repairs an equation by one move if a wide integer has the coefficient 1 in it and is in no other.
// Where all coefficients are 1, as in a flow, a chain of such moves does it.
bool is_worth_solving(const std::vector<Equation>& equations, const std::map<Variable, std::size_t>& uses,
                      const std::vector<Domain>& domains) {
  const auto wide =
      std::count_if(uses.begin(), uses.end(), [&](const auto& use) { return is_wide(domains[use.first]); });
  if (uses.size() > kMostBlockVariables || 2 * static_cast<std::size_t>(wide) < uses.size()) return false;
  return std::any_of(equations.begin(), equations.end(), [&](const Equation& equation) {
    bool has_large_coefficient = false;
    for (std::size_t k = 0; k < equation.variables.size(); ++k) {
      const Variable v = equation.variables[k];
      if (!is_wide(domains[v])) continue;
      if (std::abs(equation.coefficients[k]) == 1 && uses.at(v) == 1) return false;
      has_large_coefficient |= std::abs(equation.coefficients[k]) > 1;
    }
    return has_large_coefficient;
  });
}

// Appends a block for the equations if that is worthwhile. Returns false if they have no solution.
bool solve_block(const std::vector<Equation>& equations, const std::vector<Domain>& domains,
                 std::vector<EquationBlock>& blocks, const Stop& stop) {
  std::map<Variable, std::size_t> uses;
  for (const Equation& equation : equations) {
    for (const Variable v : equation.variables) ++uses[v];
  }
  if (!is_worth_solving(equations, uses, domains)) return true;
  std::vector<Variable> variables;
  std::vector<Domain> own_domains;
  for (const auto& use : uses) {
    variables.push_back(use.first);
    own_domains.push_back(domains[use.first]);
  }
  EquationLattice lattice(std::move(own_domains));
  for (const Equation& equation : equations) {
    stop.check();
    WholeVector coefficients(variables.size());
    for (std::size_t k = 0; k < equation.variables.size(); ++k) {
      const auto place = std::lower_bound(variables.begin(), variables.end(), equation.variables[k]);
      coefficients[place - variables.begin()] = equation.coefficients[k];
    }
    const EquationLattice::Result result = lattice.add_equation(coefficients, equation.right_side);
    if (result != EquationLattice::Result::solved)
      return result == EquationLattice::Result::numbers_too_large;
  }
  blocks.push_back({std::move(variables), std::move(lattice)});
  return true;
}

}  // namespace

std::optional<std::vector<EquationBlock>> solve_wide_equations(const IntegerModel& model,
                                                               const std::vector<Domain>& domains,
                                                               const Stop& stop) {
  std::vector<Equation> equations;
  DisjointSets sets(model.size());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    stop.poll(k);
    const Row row = model.row(k);
    if (!row.is_hard || !row.has_lower() || !row.has_upper()) continue;
    const std::optional<ScaledRow> scaled = scaled_to_whole_numbers(model, row);
    if (!scaled) continue;
    if (scaled->limits.lower > scaled->limits.upper) return std::nullopt;
    std::optional<Equation> equation = wide_equation(row, *scaled, domains);
    if (!equation) continue;
    for (const Variable v : equation->variables) sets.join(v, equation->variables.front());
    equations.push_back(std::move(*equation));
  }
  std::map<Variable, std::vector<Equation>> connected;
  for (Equation& equation : equations)
    connected[sets.find(equation.variables.front())].push_back(std::move(equation));
  std::vector<EquationBlock> blocks;
  for (const auto& entry : connected) {
    if (!solve_block(entry.second, domains, blocks, stop)) return std::nullopt;
  }
  return blocks;
}

}  // namespace kiln
