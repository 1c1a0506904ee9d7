#include "engine/transform/recover/recovery.hpp"

#include <algorithm>

#include "engine/transform/recover/dependents.hpp"
#include "engine/transform/recover/pairs.hpp"
#include "engine/transform/recover/squares/peeling.hpp"
#include "engine/transform/recover/squares/spurious.hpp"
#include "engine/transform/recover/squares/targets.hpp"

namespace kiln {
namespace {

// Without any constraint, ancillas are believed only if there is one for so many variables.
constexpr std::size_t kMostVariablesPerAncilla = 4;

std::vector<Variable> find_ancillas(const Penalties& penalties, const Residual& residual) {
  const Bits is_constrained = penalties.constrained_variables(residual.size());
  std::vector<Variable> ancillas;
  for (Variable v = 0; v < residual.size(); ++v) {
    const auto degree_of = [&](Variable input) { return residual.original().degree(input); };
    if (is_constrained[v] == 0 && !residual.is_symmetric(v) &&
        looks_like_ancilla(residual.links(v).to, degree_of))
      ancillas.push_back(v);
  }
  if (penalties.empty() && kMostVariablesPerAncilla * ancillas.size() < residual.size()) return {};
  return ancillas;
}

}  // namespace

Penalties recover_penalties(const Qubo& qubo, const Stop& stop) {
  Residual residual(qubo);
  if (residual.loses_whole_units()) return {};
  stop.check();
  Peeled peeled = peel(residual, stop);
  Penalties penalties;
  penalties.products = std::move(peeled.products);
  penalties.pairs = implications_from_squares(peeled.squares, residual);
  penalties.rows = rows_of(peeled.squares, residual);
  restore_spurious_rows(penalties.rows, residual);
  stop.check();
  const std::vector<PairPenalty> pairs = pairs_beside(penalties.rows, residual);
  penalties.pairs.insert(penalties.pairs.end(), pairs.begin(), pairs.end());
  penalties.ancillas = find_ancillas(penalties, residual);
  if (penalties.empty()) return {};

  stop.check();
  penalties.objective = residual.as_qubo();
  penalties.constant = penalties.constant_of_penalties();
  find_slack(penalties);
  penalties.integers = find_integers(penalties);
  return penalties;
}

}  // namespace kiln
