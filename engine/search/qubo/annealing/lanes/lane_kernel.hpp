#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/runtime/simd.hpp"

namespace kiln {

// A problem laid out for Metropolis sweeps over kLanes replicas. A variable's state is kLanes bytes, each 0
// or -1, so that its field in every replica is a sum of masked weights.
struct LaneProgram {
  enum class Precision : std::uint8_t { int8, int16, real };

  // Consecutive rows of one precision and degree, which keeps the inner loop's branch predictable.
  struct Run {
    Precision precision;
    std::uint32_t degree;
    std::uint32_t rows;
  };
  // `weight` is a float's bits, or a narrow integer repeated to fill 32 bits, which broadcasts for free.
  struct Link {
    std::uint32_t state_offset;
    std::uint32_t weight;
  };

  std::vector<Run> runs;
  std::vector<std::uint32_t> biases;  // Encoded like the weights of their rows.
  std::vector<Link> links;
  std::vector<float> row_scales;  // What a step of each row counts for in the energy. Empty if 1 for all.
};

// A flip is taken when its cost is below a threshold. Each row reads kLanes consecutive ones.
struct LaneThresholds {
  static constexpr std::size_t kCount = 1024;
  std::array<std::int8_t, kCount + kLanes> int8;
  std::array<std::int16_t, kCount + kLanes> int16;
  std::array<float, kCount + kLanes> real;
};

struct LaneKernels {
  void (*set_thresholds)(const float* quantiles, float temperature, LaneThresholds& thresholds);
  // Row r reads the thresholds from (first + (r + 1) * stride) % kCount on.
  void (*sweep)(const LaneProgram& program, const LaneThresholds& thresholds, std::uint32_t first,
                std::uint32_t stride, std::int8_t* states);
  void (*energies)(const LaneProgram& program, const std::int8_t* states, double* energies);
};

LaneKernels lane_kernels(SimdTarget target);

}  // namespace kiln
