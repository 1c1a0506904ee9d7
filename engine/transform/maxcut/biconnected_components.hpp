#pragma once

#include "engine/transform/maxcut/cut_graph.hpp"

namespace kiln::maxcut {

// A biconnected component of a graph. Two of them share at most one vertex, and swapping the sides does not
// change a cut. So each can be solved by itself, and the best cut of the graph is the sum of theirs.
struct Component {
  CutGraph graph;
  std::vector<Vertex> vertices;  // Their numbers in the whole graph.

  [[nodiscard]] Bits forward(const Bits& whole_sides) const;
  // Writes the sides, swapped if need be so that the first vertex stays where it is.
  void back(const Bits& sides, Bits& whole_sides) const;
};

// In an order in which they can be extended: each shares only its first vertex with those before it.
std::vector<Component> biconnected_components(const CutGraph& graph, const Stop& stop = {});

}  // namespace kiln::maxcut
