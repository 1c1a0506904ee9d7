#include "engine/search/special/independent_set/conflict_graph.hpp"

#include <algorithm>

#include "engine/model/structure/conflicts.hpp"

namespace kiln {

ConflictGraph::ConflictGraph(const Views& views)
    : variables(views.structure().conflict_vertices),
      vertex_of(views.structure().packing.size(), kNoVariable) {
  for (Variable v = 0; v < size(); ++v) vertex_of[variables[v]] = v;
  for (const Variable variable : variables) {
    rewards.push_back(-views.structure().packing.linear(variable));
    for (const Variable other : views.structure().packing.neighbours(variable)) {
      if (vertex_of[other] != kNoVariable) {
        ends.push_back(vertex_of[other]);
      } else {
        unrewarded.push_back(other);
      }
    }
    starts.push_back(ends.size());
  }
  std::sort(unrewarded.begin(), unrewarded.end());
  unrewarded.erase(std::unique(unrewarded.begin(), unrewarded.end()), unrewarded.end());
}

std::vector<Variable> ConflictGraph::independent_part(const Bits& bits) const {
  std::vector<Variable> vertices;
  Bits is_blocked(size());
  for (Variable v = 0; v < size(); ++v) {
    if (bits[variables[v]] == 0 || is_blocked[v] != 0) continue;
    vertices.push_back(v);
    for (const Variable other : neighbours(v)) is_blocked[other] = 1;
  }
  return vertices;
}

void ConflictGraph::write(const std::vector<Variable>& vertices, Bits& bits) const {
  for (const Variable variable : variables) bits[variable] = 0;
  for (const Variable variable : unrewarded) bits[variable] = 0;
  for (const Variable v : vertices) bits[variables[v]] = 1;
}

// The specialists leave all other variables as they are, which in a given model is seldom feasible.
bool has_conflicts(const Views& views) {
  const std::size_t vertices = views.structure().conflict_vertices.size();
  return vertices > 0 &&
         (views.is_qubo() || views.structure().covers_variables || 2 * vertices >= views.model().size());
}

bool has_equal_rewards(const Views& views) {
  return has_conflicts(views) &&
         have_equal_rewards(views.structure().conflict_vertices, views.structure().packing);
}

bool is_colouring(const Views& views) {
  const auto& vertices = views.structure().conflict_vertices;
  std::size_t grouped = 0;
  for (const auto& group : views.structure().groups) {
    for (const Variable v : group) grouped += std::binary_search(vertices.begin(), vertices.end(), v) ? 1 : 0;
  }
  return has_conflicts(views) && grouped == vertices.size();
}

}  // namespace kiln
