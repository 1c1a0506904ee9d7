#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/runtime/simd.hpp"
#include "engine/search/qubo/annealing/replicas.hpp"

// Multi-spin coding (Jacobs and Rebbi, 1981; Isakov, Zintchenko, Rønnow and Troyer, 2015). A word holds one
// variable of many replicas, one in each bit. A number is held in bit planes: one word for its ones, the next
// for its twos, and so on. Adding a neighbour to the fields of all replicas then takes five logic operations.
namespace kiln {

inline constexpr std::size_t kMultispinReplicas = 256;

struct alignas(kMultispinReplicas / 8) SpinWord {
  std::array<std::uint64_t, kMultispinReplicas / 64> parts;
};

// The states are transposed in blocks of this many words, and are padded to a multiple of it.
inline constexpr std::size_t kTransposedWords = 64;

// A problem over spins with small whole couplings J. Words are named by their offsets in the states, in
// bytes.
//
// A variable's field is 2 F - (the sum of its |J|) + its bias. F adds |J| for each neighbour that pushes the
// variable towards 0, which is read from the neighbour's word if J > 0, and otherwise from its complement.
// Such a word is one input to the sum for each binary digit of |J| that is set.
struct MultispinProgram {
  static constexpr std::size_t kDigits = 4;
  // The sizes of sum for which the kernel is compiled.
  static constexpr std::array<std::uint32_t, 6> kPlaneCounts{3, 4, 5, 7, 9, 11};

  // Consecutive rows of one shape, which keeps the branches predictable.
  struct Run {
    std::uint32_t planes;  // Any field is below 2^planes in magnitude.
    std::uint32_t table;   // Of thresholds.
    std::array<std::uint32_t, kDigits>
        pairs{};  // Inputs come two at a time. A word of zeros makes them even.
    std::uint32_t rows = 0;

    // Of the largest coupling.
    [[nodiscard]] std::size_t digits() const {
      std::size_t count = kDigits;
      while (count > 1 && pairs[count - 1] == 0) --count;
      return count;
    }
  };
  // Two words that differ in the replicas which satisfy a coupling, or a bias.
  struct Bond {
    std::uint32_t first;
    std::uint32_t second;
  };

  std::vector<Run> runs;
  // For each row, the index of its constant and then its inputs, by rising digit.
  std::vector<std::uint32_t> rows;
  // A row's constant is its field at F = 0, plus 2^planes. Each of its bits is spread over a whole number
  // here.
  std::vector<std::uint64_t> constants;
  std::size_t complement = 0;  // How many words after a variable its complement lies; 0 if none is needed.
  // Those for each binary digit of the weights, padded to a multiple of eight.
  std::vector<std::vector<Bond>> bonds;
};

// A flip is taken when its cost is at most a random whole threshold, in units of 2 J. Each plane of those is
// a long string of bits, from which a row reads a word at any byte.
struct MultispinThresholds {
  static constexpr std::size_t kOffsets = 512;
  static constexpr std::size_t kBytes = kOffsets + sizeof(SpinWord);
  static constexpr std::size_t kCount = 8 * kBytes;
  using BitString = std::array<std::uint64_t, kBytes / 8>;

  // Thresholds have eight bits, and the higher planes stay 0.
  std::array<BitString, MultispinProgram::kPlaneCounts.back()> digits{};
  // Plane k says which thresholds are at least 2^k.
  std::array<BitString, MultispinProgram::kPlaneCounts.back() + 1> reaches{};
};

struct MultispinKernels {
  // Each threshold is a quantile times the temperature, rounded down.
  void (*set_thresholds)(const float* quantiles, float temperature, MultispinThresholds& thresholds);
  // Row r reads its thresholds at the byte (first + (r + 1) * stride) % kOffsets.
  void (*sweep)(const MultispinProgram& program, const MultispinThresholds* tables, std::uint32_t first,
                std::uint32_t stride, SpinWord* states);
  // The weight of the bonds that each replica satisfies.
  std::array<std::uint64_t, kMultispinReplicas> (*satisfied)(const MultispinProgram& program,
                                                             const SpinWord* states);
  void (*copy)(std::span<const ReplicaCopy> copies, std::span<SpinWord> states);
};

MultispinKernels multispin_kernels(SimdTarget target);

}  // namespace kiln
