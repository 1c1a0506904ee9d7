#pragma once

#include "engine/exact/maxcut/semidefinite/vector_kernel.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/work.hpp"
#include "engine/transform/maxcut/cut_graph.hpp"

namespace kiln::maxcut {

// Multipliers for the semidefinite relaxation, in units of `scale` weights. They need not be feasible.
struct SemidefiniteDual {
  double scale = 1;
  std::vector<float> diagonal;
  std::vector<Hypermetric> inequalities;
  // For each vertex, the share of a margin by which its multiplier should be lowered. They sum to about 1.
  std::vector<double> margin_shares;
};

// Solves the semidefinite relaxation with vectors of a few dozen dimensions (Burer and Monteiro, 2003). It
// minimises an augmented Lagrangian of the inequalities over the unit spheres, by L-BFGS in single precision.
// A step costs one pass over the edges and the inequalities, and no eigenvalues. Nothing here is exact, or
// needs to be: DualCheck turns its multipliers into a bound.
class LowRankSolver {
 public:
  // Enough to go on from, in this graph or in a contraction of it.
  struct State {
    std::size_t rank = 0;
    AlignedVector<float> vectors;
    std::vector<Hypermetric> inequalities{};
    double scale = 1;  // That of the multipliers.
  };

  static State random_state(Vertex size, Random& random, std::size_t most_rank = kLargestRank);
  LowRankSolver(const CutGraph& graph, State state);

  // Takes steps with the multipliers held. Throws Interrupted after a stop.
  Work descend(int steps, const Stop& stop);
  // Moves the multipliers to where the last descent has pushed them, and drops the inequalities that have
  // none.
  void update_multipliers();
  void add(const std::vector<Hypermetric>& inequalities);

  // These four are for after a descent.
  [[nodiscard]] SemidefiniteDual dual() const;
  [[nodiscard]] const auto& diagonal() const { return point_.diagonal; }
  // The bound that the dual would give if it were feasible, less half the sum of all weights.
  [[nodiscard]] double estimate() const;
  // About what DualCheck will have to add to that, to judge by the gradient.
  [[nodiscard]] double likely_margin() const;

  [[nodiscard]] const std::vector<Hypermetric>& inequalities() const { return program_.inequalities; }
  [[nodiscard]] State state() const { return {program_.rank, point_.vectors, program_.inequalities, scale_}; }
  [[nodiscard]] GramMatrix gram_matrix() const;
  // The sides of a random hyperplane.
  [[nodiscard]] Bits rounded(Random& random) const;

 private:
  // A step, and how it has changed the gradient.
  struct Correction {
    AlignedVector<float> step;
    AlignedVector<float> gradient_change;
    float curvature = 0;  // The product of the two.
  };

  void evaluate(VectorPoint& point);
  void set_preconditioner();
  // Returns the slope of the Lagrangian against that direction.
  float choose_direction();
  void remember_step();
  [[nodiscard]] std::vector<double> margin_shares() const;

  VectorKernels kernels_ = vector_kernels(best_simd_target());
  double scale_;
  VectorProgram program_;
  VectorPoint point_;
  VectorPoint trial_;
  AlignedVector<float> direction_;  // Steps go against it.
  std::vector<float> preconditioner_;
  float step_size_ = 1;
  std::vector<Correction> corrections_;  // The newest is last.
  Correction spare_;
};

}  // namespace kiln::maxcut
