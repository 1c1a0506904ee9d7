#pragma once

#include "engine/exact/maxcut/semidefinite/hypermetric.hpp"
#include "engine/runtime/simd.hpp"

namespace kiln::maxcut {

// The length of every row of floats here is a multiple of this. Sums go over this many lanes in a fixed
// order, whatever the width of a vector, so that all processors give the same bits.
inline constexpr std::size_t kRowPadding = 16;
inline constexpr std::size_t kLargestRank = 64;
// The search for inequalities keeps a vertex in the last bits of a float.
inline constexpr std::size_t kMostSeparatedVertices = 2048;

// A symmetric matrix in compressed sparse rows.
struct SparseRows {
  std::vector<std::uint32_t> starts{0};
  std::vector<std::uint32_t> columns;
  std::vector<float> values;
};

// Minimise half the sum of weight(i, j) times the product of vectors i and j, with the inequalities in an
// augmented Lagrangian.
struct VectorProgram {
  std::size_t size = 0;
  std::size_t rank = 0;
  SparseRows weights;
  std::vector<Hypermetric> inequalities;
  std::array<float, Hypermetric::kMostMembers + 1> penalties{};  // By the number of members.
};

// Vectors, and what the kernel works out for them.
struct VectorPoint {
  AlignedVector<float> vectors;
  AlignedVector<float> gradient;   // Without its parts along the vectors themselves.
  std::vector<float> diagonal;     // Those parts, which are the multipliers of the unit lengths.
  std::vector<float> multipliers;  // What those of the inequalities would become here.
};

// The products of all pairs of vectors.
struct GramMatrix {
  std::size_t size = 0;
  std::size_t stride = 0;
  AlignedVector<float> entries;

  [[nodiscard]] const float* row(std::size_t v) const { return entries.data() + v * stride; }
};

struct VectorKernels {
  // Fills in the point from its vectors.
  void (*evaluate)(const VectorProgram& program, VectorPoint& point);
  // result = from + step * direction, with each vector scaled back to length 1.
  void (*move_on_spheres)(const VectorProgram& program, const float* from, float step, const float* direction,
                          float* result);
  float (*dot)(const float* a, const float* b, std::size_t count);
  // Adds factor * added to the sum, and returns the product of the new sum and `other`.
  float (*add_and_dot)(float* sum, float factor, const float* added, const float* other, std::size_t count);
  void (*subtract)(const float* a, const float* b, float* difference, std::size_t count);
  void (*scale_rows)(const VectorProgram& program, const float* rows, const float* factors, float factor,
                     float* result);
  void (*fill_gram_matrix)(const VectorProgram& program, const float* vectors, GramMatrix& gram);
  // Adds members until there are `size`, and then swaps single ones while that shortens their sum. Returns
  // its squared length. The members must be different vertices. Adds the rows that it has scanned to `scans`.
  float (*shorten)(const GramMatrix& gram, Hypermetric& inequality, std::size_t size, std::size_t& scans);
};

VectorKernels vector_kernels(SimdTarget target);

}  // namespace kiln::maxcut
