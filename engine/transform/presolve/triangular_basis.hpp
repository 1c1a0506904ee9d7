#pragma once

#include "engine/runtime/work.hpp"
#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {

// A lattice basis, beside its coordinates in an orthonormal frame in which they form a lower triangle. Steps
// change both alike. A swap then needs only one of Givens's rotations, but rounding errors add up in the
// triangle. The vectors themselves stay exact while they are whole numbers below 2^53.
class TriangularBasis {
 public:
  // The vectors must be linearly independent.
  explicit TriangularBasis(std::vector<RealVector> vectors);
  // The triangle need not be that of these vectors, which then only record the steps.
  TriangularBasis(std::vector<RealVector> vectors, std::vector<RealVector> triangle)
      : vectors_(std::move(vectors)), triangle_(std::move(triangle)) {}

  [[nodiscard]] std::size_t size() const { return vectors_.size(); }
  [[nodiscard]] const std::vector<RealVector>& vectors() const { return vectors_; }
  [[nodiscard]] const std::vector<RealVector>& triangle() const { return triangle_; }
  // All that it has done.
  [[nodiscard]] Work work() const { return work_; }

  // Works out the triangle afresh, by Gram and Schmidt. Returns the point's coordinates in the new frame.
  RealVector refresh(RealVector point = {});

  // Adds a multiple of an earlier vector to vector k.
  void add_multiple(std::size_t k, double times, std::size_t earlier);
  void swap_with_previous(std::size_t k);
  // Lenstra, Lenstra and Lovász's reduction of the vectors before `end`. Those before `first` are reduced
  // already.
  void reduce(std::size_t first, std::size_t end, std::size_t most_swaps);
  // Makes a combination of the vectors from `first` on the vector at that place. Its factors have no common
  // divisor.
  void move_to_front(std::size_t first, RealVector factors);

 private:
  void subtract_nearest_multiple(std::size_t k, std::size_t earlier);

  std::vector<RealVector> vectors_;
  std::vector<RealVector> triangle_;
  Work work_ = 0;
};

}  // namespace kiln
