#include "engine/transform/recover/recovery.hpp"

#include <algorithm>

#include "engine/transform/recover/dependents.hpp"
#include "engine/transform/recover/pairs.hpp"
#include "engine/transform/recover/squares/peeling.hpp"
#include "engine/transform/recover/squares/spurious.hpp"
#include "engine/transform/recover/squares/targets.hpp"

namespace kiln {
namespace {

// An ancilla serves one gate or clause, whose inputs serve several: they have this many times its couplers.
constexpr std::size_t kMostAncillaCouplers = 8;
constexpr std::size_t kInputDegreeFactor = 2;
// Without any constraint, ancillas are believed only if there is one for so many variables.
constexpr std::size_t kMostVariablesPerAncilla = 4;

std::vector<Variable> find_ancillas(const Penalties& model, const Residual& residual) {
  const Bits is_constrained = model.constrained_variables(residual.size());
  std::vector<Variable> ancillas;
  for (Variable v = 0; v < residual.size(); ++v) {
    const auto inputs = residual.links(v).to;
    if (is_constrained[v] != 0 || residual.is_symmetric(v) || inputs.size() < 2 ||
        inputs.size() > kMostAncillaCouplers)
      continue;
    const auto serves_several = [&](Variable input) {
      return residual.original().degree(input) >= kInputDegreeFactor * inputs.size();
    };
    if (std::all_of(inputs.begin(), inputs.end(), serves_several)) ancillas.push_back(v);
  }
  if (model.empty() && kMostVariablesPerAncilla * ancillas.size() < residual.size()) return {};
  return ancillas;
}

}  // namespace

Penalties recover_model(const Qubo& qubo, const Stop& stop) {
  Residual residual(qubo);
  if (residual.loses_whole_units()) return {};
  stop.check();
  Peeled peeled = peel(residual, stop);
  Penalties model;
  model.products = std::move(peeled.products);
  model.pairs = implications_from_squares(peeled.squares, residual);
  model.rows = rows_of(peeled.squares, residual);
  restore_spurious_rows(model.rows, residual);
  stop.check();
  const std::vector<PairPenalty> pairs = pairs_beside(model.rows, residual);
  model.pairs.insert(model.pairs.end(), pairs.begin(), pairs.end());
  model.ancillas = find_ancillas(model, residual);
  if (model.empty()) return {};

  stop.check();
  model.objective = residual.as_qubo();
  model.constant = model.constant_of_penalties();
  find_slack(model);
  model.integers = find_integers(model);
  return model;
}

}  // namespace kiln
