#include "engine/model/structure/conflicts.hpp"

#include "engine/qubo/components.hpp"

namespace kiln {

Bits possible_conflict_vertices(const IntegerModel& model, const RowKinds& kinds) {
  // All that rules a variable out is joined to one more element, which stands for "impossible".
  const Variable impossible = model.size();
  DisjointSets sets(model.size() + 1);
  const auto join_all = [&](std::span<const ModelTerm> terms, Variable to) {
    for (const ModelTerm& term : terms) {
      for (const Variable v : model.factors(term)) sets.join(v, to);
    }
  };
  join_all(model.higher_terms(), impossible);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const auto terms = model.row(k).terms;
    const bool may_be_conflicts = kinds.is_choice(k) || kinds.of[k] == RowKind::forbidden_pair ||
                                  is_weighted_choice(model, model.row(k));
    join_all(terms, may_be_conflicts ? model.factors(terms[0])[0] : impossible);
  }
  // Recovery may have taken too much from a coupler, so a soft row can make up for a negative one.
  const bool may_cancel = model.has_soft_rows();
  for (Variable v = 0; v < model.size(); ++v) {
    if (!model.domain(v).is_binary()) sets.join(v, impossible);
    for (const auto [to, weight] : model.quadratic_part().row(v)) {
      if (!sets.are_siblings(v, to)) sets.join(v, to);
      if (weight < 0 && !may_cancel && !sets.are_siblings(v, impossible)) sets.join(v, impossible);
    }
  }
  Bits is_possible(model.size());
  for (Variable v = 0; v < model.size(); ++v) is_possible[v] = sets.find(v) != sets.find(impossible) ? 1 : 0;
  return is_possible;
}

// A connected component counts whole or not at all.
std::vector<Variable> vertices_in_conflict(const Qubo& qubo) {
  Bits has_other_couplers(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const auto [to, weight] : qubo.row(v)) {
      if (weight > 0 && weight + std::max(qubo.linear(v), qubo.linear(to)) >= -qubo.rounding_noise())
        continue;
      has_other_couplers[v] = 1;
      break;
    }
  }
  if (std::find(has_other_couplers.begin(), has_other_couplers.end(), 0) == has_other_couplers.end())
    return {};
  const Blocks components = connected_components(qubo);
  std::vector<Variable> vertices;
  for (Variable c = 0; c < components.count(); ++c) {
    const auto members = components[c];
    if (members.size() < 2 ||
        std::any_of(members.begin(), members.end(), [&](Variable v) { return has_other_couplers[v] != 0; }))
      continue;
    std::copy_if(members.begin(), members.end(), std::back_inserter(vertices),
                 [&](Variable v) { return qubo.linear(v) < 0; });
  }
  std::sort(vertices.begin(), vertices.end());
  return vertices;
}

bool have_equal_rewards(const std::vector<Variable>& vertices, const Qubo& qubo) {
  const auto differ = [&](Variable a, Variable b) { return qubo.linear(a) != qubo.linear(b); };
  return std::adjacent_find(vertices.begin(), vertices.end(), differ) == vertices.end();
}

}  // namespace kiln
