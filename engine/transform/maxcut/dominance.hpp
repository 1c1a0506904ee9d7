#pragma once

#include "engine/transform/maxcut/shrinking_graph.hpp"

namespace kiln::maxcut {

// Rules that decide an edge, which is then contracted (Lange, Andres and Swoboda, 2019; Rehfeldt, Koch and
// Shinano, 2023). Each shows that any cut which has the edge the other way can be changed, by moving one or
// two vertices, into one that has it this way and is no worse. So some optimum has it this way.
class DominanceRules {
 public:
  explicit DominanceRules(ShrinkingGraph& graph) : graph_(graph), weight_to_(graph.size()) {}

  // Each returns whether it has contracted an edge of this vertex.

  // A dominating edge weighs as much as all the other edges of the vertex together.
  bool contract_dominating_edge(Vertex u);
  // The edges that two vertices have to a common neighbour can help the edge between them.
  bool contract_by_common_neighbours(Vertex u);

 private:
  // Each tells whether some optimum has the edge from u to v as its weight would like it.
  bool have_similar_neighbourhoods(Vertex u, Vertex v);
  bool any_triangle_decides(Vertex u, Vertex v);
  [[nodiscard]] bool triangle_decides(Vertex u, Vertex v, const ShrinkingGraph::Link& third) const;

  ShrinkingGraph& graph_;
  std::vector<Weight> weight_to_;  // From the vertex in hand, and 0 between calls.
};

}  // namespace kiln::maxcut
