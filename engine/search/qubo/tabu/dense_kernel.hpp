#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/runtime/simd.hpp"

namespace kiln {

// Arrays are padded to whole chunks. Ties go to the first chunk from a given one, on every target alike.
inline constexpr std::size_t kDenseChunk = 64;

// One tabu move on a dense problem: add or subtract a row, and find the next move in the same pass.
template <class Weight, class Gain>
struct DenseMove {
  const Weight* row;
  bool subtract;
  Gain* fields;
  const Gain* signs;   // +1 where the bit is 0 and -1 where it is 1, so that cost = sign * field.
  const Gain* floors;  // The highest value for tabu variables and padding, else the lowest.
  Gain* scratch;       // As long as `fields`.
  std::size_t chunks;
  std::size_t first_chunk;
};

// Returns the variable with the lowest max(cost, floor).
template <class Weight, class Gain>
using DenseKernel = std::size_t (*)(const DenseMove<Weight, Gain>&);

// Exists for <int16, int16>, <int16, int32> and <double, double>.
template <class Weight, class Gain>
DenseKernel<Weight, Gain> dense_kernel(SimdTarget target);

template <>
DenseKernel<std::int16_t, std::int16_t> dense_kernel(SimdTarget target);
template <>
DenseKernel<std::int16_t, std::int32_t> dense_kernel(SimdTarget target);
template <>
DenseKernel<double, double> dense_kernel(SimdTarget target);

}  // namespace kiln
