#pragma once

#include "engine/transform/maxcut/cut_graph.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln::maxcut {

// A QUBO as a maximum-cut problem (Hammer, 1965; De Simone, 1990). The graph has one vertex more, the last,
// which carries the linear weights. A bit is set if its vertex is on the other side from that one. A cut is
// then -2 times the energy, in units of one step.
//
// The step divides all weights, so the transformation is exact. There are two exceptions, in which what is
// lost is charged against the bound:
// - Weights that span over 100 bits lose their last bits.
// - Decimals such as 0.1 and 0.3 are taken as they were written, and not as the nearest doubles. Otherwise a
//   proof would have to visit every solution that ties with the optimum but for its seventeenth digit.
class MaxCutForm : public ExactTransformation {
 public:
  // With capped conflicts it keeps only the optima, and their energy; see cap_conflicts.
  enum class Conflicts { kept, capped };

  explicit MaxCutForm(const Qubo& qubo, Conflicts conflicts = Conflicts::kept, const Stop& stop = {});

  [[nodiscard]] const CutGraph& graph() const { return graph_; }
  // From bits to sides, and back. The anchor is the vertex that has no bit, by default the last.
  [[nodiscard]] static Bits forward(Bits bits, std::optional<Vertex> anchor = {});
  [[nodiscard]] static Bits back(Bits sides, std::optional<Vertex> anchor = {});
  // The cut that would stand for all the negative weights of the QUBO together. None is higher.
  [[nodiscard]] Weight cut_of_negative_weights() const { return cut_of_negative_weights_; }
  // What it shows about the energy that no cut is above this. The source is left empty.
  [[nodiscard]] ProvedBound bound_back(Weight highest_cut) const;

 private:
  std::vector<Weight> in_units(const Qubo& qubo, const std::vector<Term>& terms);
  std::vector<Weight> in_binary_steps(const Qubo& qubo, const std::vector<Term>& terms);
  std::optional<std::vector<Weight>> in_decimal_steps(const Qubo& qubo, const std::vector<Term>& terms);

  CutGraph graph_;
  Weight cut_of_negative_weights_ = 0;
  double step_ = 1;
  double error_ = 0;  // No energy is further than this from what its cut says.
  bool is_error_negligible_ = true;
};

}  // namespace kiln::maxcut
