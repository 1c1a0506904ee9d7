#pragma once

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"
#include "engine/search/qubo/bifurcation/particle_kernel.hpp"

namespace kiln {

// The couplers of a dense problem in 8 bits each, or in one if all pairs have one of two values. It is a
// guide, never a result.
class RoundedMatrix {
 public:
  RoundedMatrix(const Qubo& qubo, const Stop& stop);

  // Brings the fields up to date after these particles have changed sides.
  void apply_rows(const ParticleKernels& kernels, Particles& particles,
                  std::span<const std::uint32_t> crossed) const;
  [[nodiscard]] Work row_work() const;

  // The fields while no variable is set, padded to the width of the particles' arrays.
  [[nodiscard]] const AlignedVector<float>& linear() const { return linear_; }
  [[nodiscard]] double typical_field() const { return typical_field_; }
  // Rounding seldom moves the difference between two energies by more than this. 0 if nothing was rounded.
  [[nodiscard]] double rounding_error() const { return rounding_error_; }

 private:
  // Each returns the sum of the row's squares.
  double fill_pairs(const Qubo& qubo, Variable v, double step);
  double fill_bits(const Qubo& qubo, Variable v, double step);

  Variable size_;
  AlignedVector<float> linear_;
  AlignedVector<std::int16_t> pairs_;  // One of these two is empty.
  AlignedVector<std::uint64_t> bits_;
  double low_ = 0;  // Of the two values, in steps.
  double typical_field_ = 0;
  double rounding_error_ = 0;
};

}  // namespace kiln
