#pragma once

#include "engine/exact/maxcut/cycles/cycle_separation.hpp"

namespace kiln::maxcut {

// The dual of the cycle relaxation packs odd cycles, with the magnitudes of the weights as capacities. This
// solves it without the simplex method, by the proximal method of multipliers (Rockafellar, 1976): the values
// of the edges are held near a centre, the multipliers are improved one cycle at a time (Hildreth, 1957), and
// the centre then moves to the values. Violated cycles join, and those without a multiplier leave.
//
// A round takes time and memory that are linear in the graph, so this bounds graphs of any size.
class CyclePacking {
 public:
  // The graph must outlive this.
  explicit CyclePacking(const CutGraph& graph);

  // One round. Throws Interrupted after a stop.
  Work advance(const Stop& stop);

  // It refers to this object.
  [[nodiscard]] CycleBound bound() const { return {graph_, all_open_, cycles_, multipliers_}; }
  [[nodiscard]] const OddCycles& cycles() const { return cycles_; }
  // From 0 to 1, for each edge.
  [[nodiscard]] const std::vector<double>& values() const { return centres_; }

 private:
  struct EdgeValue {
    double unclamped;  // The centre, plus the reduced cost times the step size.
    double step_size;
  };

  CycleSeparation next_separation();
  void drop_unused_cycles();
  void sweep();
  void move_centres();

  const CutGraph& graph_;
  std::vector<EdgeState> all_open_;
  std::vector<EdgeValue> edges_;
  std::vector<double> centres_;
  OddCycles cycles_;
  std::vector<double> multipliers_;
  std::vector<double> cycle_step_sizes_;
  std::uint32_t rounds_ = 0;
  double most_visits_;
};

}  // namespace kiln::maxcut
