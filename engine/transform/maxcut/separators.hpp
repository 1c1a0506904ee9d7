#pragma once

#include <optional>

#include "engine/transform/maxcut/shrinking_graph.hpp"

namespace kiln::maxcut {

// Splits off a few vertices that touch the rest of the graph in at most three others, their separator. Up to
// swapping the sides, the separator has four states. The best that the inner vertices add in each of them is
// found by enumeration, and a constant and three edges on the separator can stand for those four values
// (Barahona, 1983). The simplest case is a vertex of
// degree three, whose star becomes a triangle.
class SeparatorRule {
 public:
  explicit SeparatorRule(ShrinkingGraph& graph) : graph_(graph), places_(graph.size(), kOutside) {}

  // Grows a set from this vertex. Returns whether that was split off.
  bool split_off_around(Vertex v);

 private:
  static constexpr std::uint8_t kOutside = 255;

  // The best that the inner vertices can do in one state of the separator. Bit k is the side of vertex k.
  struct Optimum {
    Weight cut;
    unsigned sides;
  };

  void move_inside(std::size_t place);
  [[nodiscard]] std::optional<std::size_t> place_that_adds_fewest();
  [[nodiscard]] Optimum optimum_in(unsigned state) const;
  bool replace_inner_vertices();

  ShrinkingGraph& graph_;
  std::vector<Vertex> members_;  // The inner vertices, and after them their other neighbours.
  std::size_t inner_count_ = 0;
  std::vector<std::uint8_t> places_;  // Of each vertex among the members.
};

}  // namespace kiln::maxcut
