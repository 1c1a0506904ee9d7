#pragma once

#include "engine/transform/maxcut/cut_graph.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln::maxcut {

// A vertex, or the side that is opposite to it.
struct SignedVertex {
  Vertex vertex = 0;
  bool is_opposite = false;
};

// What has been decided about pairs of vertices, and all that follows from it: a union-find that also knows
// whether each vertex is on the side of its set's root.
class SideRelations {
 public:
  explicit SideRelations(Vertex size);

  SignedVertex root_of(Vertex v);
  // Returns false, and changes nothing, if that contradicts what is known.
  bool decide(Vertex a, Vertex b, bool are_apart);
  // Sides that keep the relations.
  Bits sides();
  [[nodiscard]] Vertex set_count() const { return set_count_; }

 private:
  std::vector<SignedVertex> parents_;
  Vertex set_count_;
};

// The graph with one vertex for each set of related vertices. It is a restriction: its cuts are those of the
// original that keep the relations.
struct Contraction : RestrictingTransformation {
  Contraction(const CutGraph& original, SideRelations relations, const Stop& stop = {});

  [[nodiscard]] Bits back(const Bits& sides) const;

  CutGraph graph;
  Weight offset = 0;                 // The original's cut is this one's plus this.
  std::vector<SignedVertex> images;  // For each vertex of the original.
};

}  // namespace kiln::maxcut
