#pragma once

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"
#include "engine/search/qubo/bifurcation/particle_kernel.hpp"

namespace kiln {

// The couplers of a dense problem in 8 bits each, or in one if all pairs have one of two values. What the
// few largest couplers have beyond 8 bits is listed apart, so that they do not force coarse steps on all the
// others. It is a guide, never a result.
class RoundedMatrix {
 public:
  RoundedMatrix(const Qubo& qubo, const Stop& stop);

  // Brings the fields up to date after these particles have changed sides.
  void apply_rows(const ParticleKernels& kernels, Particles& particles,
                  std::span<const std::uint32_t> crossed) const;
  [[nodiscard]] Work row_work() const;

  // The fields while no variable is set, padded to the width of the particles' arrays.
  [[nodiscard]] const AlignedVector<float>& linear() const { return linear_; }
  // The weight that counts as 1 here.
  [[nodiscard]] double step() const { return step_; }
  // Euclidean, in steps.
  [[nodiscard]] const std::vector<double>& row_norms() const { return row_norms_; }
  // Rounding seldom moves the difference between two energies by more than this. 0 if nothing was rounded.
  [[nodiscard]] double rounding_error() const { return rounding_error_; }

 private:
  struct Excess {
    Variable to;
    float steps;
  };

  // Each returns the sum of the row's squares.
  double fill_pairs(const Qubo& qubo, Variable v);
  double fill_bits(const Qubo& qubo, Variable v);

  Variable size_;
  AlignedVector<float> linear_;
  AlignedVector<std::int16_t> pairs_;  // One of these two is empty.
  AlignedVector<std::uint64_t> bits_;
  std::vector<std::vector<Excess>> excesses_;  // For each row, unless all couplers fit.
  double low_ = 0;                             // Of the two values, in steps.
  double step_ = 1;
  std::vector<double> row_norms_;
  double rounding_error_ = 0;
};

}  // namespace kiln
