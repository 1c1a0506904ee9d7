#pragma once

#include <cstdint>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

namespace kiln {

// The standard fixes this engine's output, but not that of its distributions.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t next() { return engine_(); }
  std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>(engine_() % bound); }
  double fraction() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }

  std::vector<std::uint32_t> permutation(std::size_t size) {
    std::vector<std::uint32_t> order(size);
    for (std::uint32_t k = 0; k < size; ++k) {
      order[k] = k;
      std::swap(order[k], order[below(k + 1)]);
    }
    return order;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace kiln
