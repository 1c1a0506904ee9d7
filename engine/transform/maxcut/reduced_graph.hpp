#pragma once

#include "engine/transform/maxcut/shrinking_graph.hpp"

namespace kiln::maxcut {

enum class Rules {
  none,
  // Those under which restricting a cut and extending it again never makes it worse. That leaves out the
  // rules on common neighbours.
  improving,
  all,
};

struct ReductionSettings {
  double most_effort = 0;  // In visits of an edge, each of which takes a few nanoseconds.
  Rules rules = Rules::all;
};

// What is left of a graph after the reductions: dominance, small separators and roof duality. Each may make
// room for the others, so they take turns until none applies. It is exact, with one optimum kept.
class ReducedGraph {
 public:
  // Vertices without edges are dropped in any case.
  ReducedGraph(const CutGraph& original, ReductionSettings settings, const Stop& stop);

  [[nodiscard]] const CutGraph& graph() const { return graph_; }
  // The cut of extended sides is their cut here plus this.
  [[nodiscard]] Weight offset() const { return offset_; }

  [[nodiscard]] Bits back(const Bits& sides) const;
  [[nodiscard]] Bits forward(const Bits& original_sides) const;

 private:
  void keep_vertices_with_edges(std::vector<CutGraph::Edge> edges, const Stop& stop);

  Vertex original_size_;
  CutGraph graph_;
  std::vector<Vertex> survivors_;  // The original number of each vertex.
  std::vector<Removal> removals_;
  Weight offset_ = 0;
};

}  // namespace kiln::maxcut
