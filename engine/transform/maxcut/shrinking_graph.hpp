#pragma once

#include <array>

#include "engine/transform/maxcut/cut_graph.hpp"

namespace kiln::maxcut {

inline constexpr std::size_t kLargestSeparator = 3;

// A vertex that was taken out, and how its side follows from the sides of up to three that outlived it.
struct Removal {
  Vertex vertex = 0;
  // Where there are fewer than three, the first is repeated.
  std::array<Vertex, kLargestSeparator> separator{};
  // Bit s says whether the vertex is apart from the separator's first vertex. Bits 0 and 1 of s say whether
  // the second and the third are.
  std::uint8_t is_apart = 0;

  void restore(Bits& sides) const {
    const unsigned first = sides[separator[0]];
    const unsigned state = (sides[separator[1]] ^ first) | (sides[separator[2]] ^ first) << 1;
    sides[vertex] = first ^ (is_apart >> state & 1);
  }
};

// A graph while reductions work on it. It records the way back, and which vertices have changed.
class ShrinkingGraph {
 public:
  struct Link {
    Vertex to;
    std::uint32_t reverse;  // The place of the same edge among the links of `to`.
    Weight weight;
  };

  ShrinkingGraph(const CutGraph& graph, const Stop& stop);

  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(links_.size()); }
  // A vertex that was removed has none.
  [[nodiscard]] const std::vector<Link>& links(Vertex v) const { return links_[v]; }
  [[nodiscard]] std::size_t degree(Vertex v) const { return links_[v].size(); }
  // The sum of the magnitudes of its edges.
  [[nodiscard]] Weight absolute_degree(Vertex v) const { return absolute_degrees_[v]; }

  void add_weight(Vertex a, Vertex b, Weight change);
  void add_offset(Weight change) { offset_ += change; }
  // Drops the vertex's edges. The caller makes up for them.
  void remove(const Removal& removal);
  // Removes a vertex, and gives its edges to another one, whose side or opposite side it then takes.
  void contract(Vertex removed, Vertex kept, bool are_apart);

  // A vertex whose edges have changed since it was last returned, or kNoVariable. At first all have.
  Vertex next_changed();

  // The links visited so far. The reductions add their own.
  [[nodiscard]] double effort() const { return effort_; }
  void add_effort(std::size_t links) { effort_ += static_cast<double>(links); }

  // What is left. The original's best cut is the best cut of these edges plus the offset.
  [[nodiscard]] std::vector<CutGraph::Edge> edges() const;
  [[nodiscard]] Weight offset() const { return offset_; }
  [[nodiscard]] const std::vector<Removal>& removals() const { return removals_; }

 private:
  void set_weight(Vertex a, std::uint32_t place, Weight weight);
  void erase_link(Vertex v, std::uint32_t place);

  std::vector<std::vector<Link>> links_;
  std::vector<Weight> absolute_degrees_;
  std::vector<Vertex> changed_;
  Bits has_changed_;
  Weight offset_ = 0;
  std::vector<Removal> removals_;
  double effort_ = 0;
};

}  // namespace kiln::maxcut
