#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace kiln {

// SplitMix64. The standard distributions differ between libraries, and runs must repeat everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed)) {}

  // The seed of an independent stream, such as that of one task.
  static std::uint64_t derive(std::uint64_t seed, std::uint64_t index) {
    return mix(mix(seed) + (index + 1) * kIncrement);
  }

  std::uint64_t next() { return mix(state_ += kIncrement); }
  bool coin() { return (next() >> 63) != 0; }
  // The bound is at most 2^32.
  std::uint32_t below(std::size_t bound) {
    return static_cast<std::uint32_t>(((next() >> 32) * bound) >> 32);
  }
  // Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

  // Of the standard logistic distribution. Compared with a cost, it decides as a heat bath does.
  double logistic() { return std::log(1 / uniform() - 1); }

  double gaussian() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  std::vector<std::uint8_t> bits(std::size_t count) {
    std::vector<std::uint8_t> result(count);
    for (auto& bit : result) bit = coin() ? 1 : 0;
    return result;
  }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (std::size_t left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

  std::vector<std::uint32_t> permutation(std::size_t size) {
    std::vector<std::uint32_t> order(size);
    std::iota(order.begin(), order.end(), 0);
    shuffle(order);
    return order;
  }

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  std::uint64_t state_;
};

inline constexpr std::size_t kExponentialCount = 8192;

// The quantiles of -ln(u), shuffled. Metropolis accepts a rise of up to temperature times such a value,
// so a look-up replaces both the random number and the exponential.
std::span<const float> exponential_quantiles();

}  // namespace kiln
