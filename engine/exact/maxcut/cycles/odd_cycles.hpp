#pragma once

#include "engine/transform/maxcut/contraction.hpp"

// The cycle relaxation (Barahona and Mahjoub, 1986). It has a variable from 0 to 1 for each edge, which says
// whether the edge is cut. A cut crosses every cycle an even number of times. So for a cycle and an odd
// number of marked edges on it, the cut cannot have all the marked edges and none of the others:
//
//   (sum over the marked edges) - (sum over the others) <= (number of marked edges) - 1.
namespace kiln::maxcut {

// An edge of a cycle, and whether it is marked.
class CycleEdge {
 public:
  CycleEdge(EdgeIndex edge, bool is_marked) : code_(edge << 1 | (is_marked ? 1 : 0)) {}

  [[nodiscard]] EdgeIndex edge() const { return code_ >> 1; }
  [[nodiscard]] bool is_marked() const { return (code_ & 1) != 0; }
  [[nodiscard]] int coefficient() const { return static_cast<int>(2 * (code_ & 1)) - 1; }
  [[nodiscard]] std::uint32_t code() const { return code_; }

 private:
  std::uint32_t code_;
};

using OddCycle = std::span<const CycleEdge>;

int right_hand_side(OddCycle cycle);
// The same for any order of the edges.
std::uint64_t hash_of(OddCycle cycle);

class OddCycles {
 public:
  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::size_t total_length() const { return edges_.size(); }
  [[nodiscard]] OddCycle operator[](std::size_t k) const {
    return {edges_.data() + starts_[k], edges_.data() + starts_[k + 1]};
  }

  void add(OddCycle cycle);
  void remove(const Bits& is_removed);

 private:
  std::vector<CycleEdge> edges_;
  std::vector<std::uint32_t> starts_{0};
};

enum class EdgeState : std::uint8_t { uncut, cut, open };

// The bound that multipliers of some inequalities give, by weak duality. They may come from anywhere: they
// are rounded to a fixed point, and the rest is worked out in whole numbers. Whatever they leave of an edge's
// weight, its reduced cost, is charged against the bound (Neumaier and Shcherbina, 2004). So it is safe
// however inexact the multipliers are.
class CycleBound {
 public:
  // The multipliers are in units of weight. The graph and the states must outlive this.
  CycleBound(const CutGraph& graph, const std::vector<EdgeState>& states, const OddCycles& cycles,
             std::span<const double> multipliers);

  // No cut that agrees with the states is above this.
  [[nodiscard]] Weight value() const { return rounded(scaled_bound_); }
  // The same before it is rounded down to a possible cut, for watching the progress.
  [[nodiscard]] double excess_over(Weight cutoff) const;

  // Decides each open edge whose reduced cost would otherwise take the bound down to the cutoff. Returns
  // false if that contradicts the relations, so that no cut above the cutoff keeps them.
  bool fix_by_reduced_costs(Weight cutoff, SideRelations& relations) const;

 private:
  [[nodiscard]] Weight rounded(Weight scaled) const {
    return rounded_down(scaled >> fraction_bits_, graph_.cut_step());
  }

  const CutGraph& graph_;
  const std::vector<EdgeState>& states_;
  int fraction_bits_;
  std::vector<Weight> reduced_costs_;
  Weight scaled_bound_ = 0;
};

// A cut near the values of the edges: the surest edges decide first, and a local search follows.
Bits rounded_to_cut(const CutGraph& graph, std::span<const double> values);

}  // namespace kiln::maxcut
