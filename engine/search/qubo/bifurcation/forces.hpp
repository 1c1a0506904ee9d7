#pragma once

#include "engine/search/qubo/bifurcation/rounded_matrix.hpp"

// How the fields push the particles of simulated bifurcation.
//
// All particles move at once. If the couplers have an eigenvalue far above the others, each step overshoots
// along its eigenvector, and soon every particle changes sides in every step. Any dense graph with positive
// weights has such a stiff mode: it asks for as many bits set as not. So the force along a stiff mode is
// scaled down, and the rest of it comes in slowly, like the multiplier of an augmented Lagrangian. The points
// of rest stay where they were.
namespace kiln {

struct StiffMode {
  AlignedVector<float> probe;      // Its product with the fields is their part along the mode.
  AlignedVector<float> direction;  // The fields that make such a part of 1.
  float softening;                 // The share of that part which acts at once.
};

// What the copies of the search share. Its arrays have the width of the matrix.
struct ForceModel {
  ForceModel(const Qubo& qubo, const RoundedMatrix& matrix, const Stop& stop);

  // The force of a field of 1 on each particle. It is less on those with large weights, so that a hub does
  // not freeze long before its neighbours.
  AlignedVector<float> couplings;
  std::vector<StiffMode> modes;
};

// The fields that the particles of one search feel.
class DampedFields {
 public:
  // The model must outlive this.
  explicit DampedFields(const ForceModel& model) : model_(model), slow_parts_(model.modes.size()) {}

  void begin_run() { std::ranges::fill(slow_parts_, 0); }
  // Call it once in each step. The result is valid until the next call.
  const float* of(const AlignedVector<float>& fields, const ParticleKernels& kernels);

 private:
  const ForceModel& model_;
  std::vector<float> slow_parts_;  // For each mode, a moving average of the fields' part along it.
  AlignedVector<float> damped_;
};

}  // namespace kiln
