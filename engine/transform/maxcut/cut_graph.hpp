#pragma once

#include <span>
#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln::maxcut {

// Weights are whole numbers, so that all sums are exact. The magnitudes of a graph's weights sum to less than
// 2^104, which leaves room for the sums that a bound needs.
using Weight = Int128;
using Vertex = Variable;
using EdgeIndex = std::uint32_t;

inline Weight magnitude(Weight weight) { return weight < 0 ? -weight : weight; }
// The largest multiple of a positive step that is not above the value.
inline Weight rounded_down(Weight value, Weight step) { return value - (value % step + step) % step; }
// Of two numbers that are not negative. std::gcd refuses this type.
Weight greatest_common_divisor(Weight a, Weight b);

// A maximum-cut problem. A solution puts each vertex on side 0 or 1, and is worth the weights of the edges
// between the sides. Weights have either sign.
class CutGraph {
 public:
  struct Edge {
    Vertex a;
    Vertex b;
    Weight weight;
  };
  struct Arc {
    Vertex to;
    EdgeIndex edge;
  };

  CutGraph() = default;
  // Parallel edges add up. Loops, and edges without weight, are dropped.
  CutGraph(Vertex size, const std::vector<Edge>& edges, const Stop& stop = {});

  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(starts_.size() - 1); }
  [[nodiscard]] EdgeIndex edge_count() const { return static_cast<EdgeIndex>(edges_.size()); }
  // Each has a < b.
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  [[nodiscard]] const Edge& edge(EdgeIndex e) const { return edges_[e]; }
  [[nodiscard]] std::span<const Arc> arcs(Vertex v) const {
    return {arcs_.data() + starts_[v], arcs_.data() + starts_[v + 1]};
  }

  [[nodiscard]] Weight cut(const Bits& sides) const;
  // The sum of the positive weights, which no cut exceeds.
  [[nodiscard]] Weight positive_weight() const { return positive_weight_; }
  [[nodiscard]] Weight total_magnitude() const { return total_magnitude_; }
  [[nodiscard]] Weight total_weight() const { return 2 * positive_weight_ - total_magnitude_; }
  [[nodiscard]] double sum_of_squared_weights() const {
    double squares = 0;
    for (const Edge& each : edges_)
      squares += static_cast<double>(each.weight) * static_cast<double>(each.weight);
    return squares;
  }
  // The largest number of which all cuts are multiples. A bound can be rounded down to such a multiple.
  [[nodiscard]] Weight cut_step() const { return cut_step_; }

 private:
  void merge_parallel_edges(const std::vector<Edge>& edges, const Stop& stop);
  void measure_weights();

  std::vector<Edge> edges_;
  std::vector<std::size_t> starts_{0};
  std::vector<Arc> arcs_;
  Weight positive_weight_ = 0;
  Weight total_magnitude_ = 0;
  Weight cut_step_ = 1;
};

// Moves single vertices to the other side while that raises the cut.
void improve_locally(const CutGraph& graph, Bits& sides);

}  // namespace kiln::maxcut
