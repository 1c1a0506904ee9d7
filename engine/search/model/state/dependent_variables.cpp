#include "engine/search/model/state/dependent_variables.hpp"

#include "engine/qubo/components.hpp"
#include "engine/transform/penalties.hpp"

namespace kiln {
namespace {

// What each variable has to do with, beside the objective's linear terms and couplers.
struct Memberships {
  explicit Memberships(const IntegerModel& model) : terms(model.size()), partners(model.size()) {
    const auto count = [&](std::span<const ModelTerm> sum, bool may_be_private) {
      for (const ModelTerm& term : sum) {
        for (const Variable v : model.factors(term)) {
          terms[v] += may_be_private && term.degree == 1 ? 1 : 2;
          partners[v] += sum.size() - 1;
        }
      }
    };
    count(model.higher_terms(), false);
    for (std::uint32_t k = 0; k < model.row_count(); ++k) {
      const Row row = model.row(k);
      count(row.terms, row.terms.size() > 2 || !as_forbidden_pair(model, row));
    }
  }

  std::vector<std::size_t> terms;     // A term that rules out being private counts twice.
  std::vector<std::size_t> partners;  // The other terms of its rows.
};

// A definition is taken only if its result has not been seen in one before, so that none depends on itself.
void find_definitions(const IntegerModel& model, Origin origin, DependentVariables& dependents) {
  Bits is_seen(model.size());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (row.terms.size() > 3 || (!row.is_hard && origin == Origin::given)) continue;
    const std::optional<ProductDefinition> definition = as_product_definition(model, row);
    if (!definition || is_seen[definition->result] != 0) continue;
    dependents.is_definition[k] = 1;
    dependents.definition_of.resize(model.size());
    dependents.uses_of.resize(model.size());
    dependents.definition_of[definition->result] = definition;
    for (const Variable factor : {definition->left, definition->right})
      dependents.uses_of[factor].push_back(*definition);
    for (const Variable v : {definition->result, definition->left, definition->right}) {
      is_seen[v] = 1;
      dependents.is_private[v] = 0;
    }
  }
}

std::vector<Variable> ancillas_of(const IntegerModel& model, const Memberships& memberships) {
  const Qubo& objective = model.quadratic_part();
  std::vector<Variable> ancillas;
  for (Variable v = 0; v < model.size(); ++v) {
    const auto degree_of = [&](Variable input) {
      return objective.degree(input) + memberships.partners[input];
    };
    if (memberships.terms[v] == 0 && model.domain(v).is_binary() &&
        looks_like_ancilla(objective.neighbours(v), degree_of))
      ancillas.push_back(v);
  }
  return ancillas;
}

Bits far_from_constraints(const IntegerModel& model, const Memberships& memberships,
                          const std::vector<Variable>& ancillas) {
  const Blocks components = connected_components(model.quadratic_part());
  Bits component_is_near(components.count());
  for (Variable v = 0; v < model.size(); ++v)
    component_is_near[components.block_of[v]] |= memberships.terms[v] > 0 ? 1 : 0;
  for (const Variable ancilla : ancillas) component_is_near[components.block_of[ancilla]] = 1;
  Bits is_far(model.size());
  for (Variable v = 0; v < model.size(); ++v) is_far[v] = 1 - component_is_near[components.block_of[v]];
  return is_far;
}

}  // namespace

DependentVariables::DependentVariables(const IntegerModel& model, Origin origin)
    : is_definition(model.row_count()), is_private(model.size()), is_left_out(model.size()) {
  const Memberships memberships(model);
  for (Variable v = 0; v < model.size(); ++v)
    is_private[v] = memberships.terms[v] == 1 && model.quadratic_part().degree(v) == 0 ? 1 : 0;
  find_definitions(model, origin, *this);
  ancillas = ancillas_of(model, memberships);
  if (origin == Origin::recovered) is_left_out = far_from_constraints(model, memberships, ancillas);
}

void DependentVariables::set_ancillas(const IntegerModel& model, Values& values) const {
  for (const Variable v : ancillas) {
    double field = model.quadratic_part().linear(v);
    for (const auto [to, weight] : model.quadratic_part().row(v))
      field += weight * static_cast<double>(values[to]);
    values[v] = field < 0 ? 1 : 0;
  }
}

}  // namespace kiln
