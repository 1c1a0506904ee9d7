#include "engine/emulator/monte_carlo/byte_path_integral.hpp"

#include <algorithm>

#include "engine/emulator/monte_carlo/path_integral.hpp"

namespace kiln {
namespace {

// Weights that were scaled, spread over chains and summed again are this near to a multiple of their unit.
constexpr double kUnitTolerance = 1e-9;
// Keeps the kernel's floats finite, however hot or cold it is.
constexpr double kMostByteCost = 1e30;

std::uint32_t in_each_byte(long value) { return static_cast<std::uint8_t>(value) * 0x01010101U; }

// Euclid's algorithm on all weights. Nothing once the divisor is below `least`.
std::optional<double> common_unit(const Ising& ising, double least) {
  double unit = 0;
  const auto divide = [&](double weight) {
    if (unit > 0 && std::abs(weight - unit * std::round(weight / unit)) <= kUnitTolerance * least)
      return true;
    for (double rest = std::abs(weight); rest > kUnitTolerance * least;) {
      if (rest < least * (1 - kUnitTolerance)) return false;
      unit = std::exchange(rest, std::abs(std::remainder(unit, rest)));
    }
    return true;
  };
  const bool found = std::ranges::all_of(ising.couplings, divide, &Ising::Coupling::strength) &&
                     std::ranges::all_of(ising.biases, divide);
  return found && unit > 0 ? std::optional(unit) : std::nullopt;
}

}  // namespace

std::optional<ByteWeights> ByteWeights::of(const Ising& ising, std::size_t slices) {
  if ((slices != 2 && slices != 4) || ising.biases.empty()) return std::nullopt;
  std::vector<double> loads;
  loads.reserve(ising.biases.size());
  for (const double bias : ising.biases) loads.push_back(std::abs(bias));
  for (const auto& [a, b, strength] : ising.couplings) {
    for (const Variable q : {a, b}) loads[q] += std::abs(strength);
  }
  const std::optional<double> unit = common_unit(ising, std::ranges::max(loads) / INT8_MAX);
  if (!unit) return std::nullopt;

  ByteWeights weights{*unit, slices, std::vector<ByteSweep::Site>(loads.size()),
                      std::vector<ByteSweep::Link>(2 * ising.couplings.size())};
  for (const auto& [a, b, strength] : ising.couplings) {
    for (const Variable q : {a, b}) ++weights.sites[q].links;
  }
  std::vector<std::size_t> next_link{0};
  std::vector<long> fields;
  for (std::size_t q = 0; q < loads.size(); ++q) {
    next_link.push_back(next_link.back() + weights.sites[q].links);
    fields.push_back(std::lround(ising.biases[q] / *unit));
  }
  for (const auto& [a, b, strength] : ising.couplings) {
    const long weight = std::lround(strength / *unit);
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      weights.links[next_link[from]++] = {static_cast<std::uint32_t>(to * slices * kLanes),
                                          in_each_byte(2 * weight)};
      fields[from] -= weight;
    }
  }
  for (std::size_t q = 0; q < loads.size(); ++q) weights.sites[q].bias = in_each_byte(fields[q]);
  return weights;
}

BytePathIntegral::BytePathIntegral(const ByteWeights& weights, std::uint64_t seed, SimdTarget target)
    : weights_(weights),
      random_(seed),
      kernel_(byte_kernel(target)),
      spins_(random_spins<std::int8_t>(std::vector<std::uint32_t>(weights.sites.size(), 1), weights.slices,
                                       random_)) {}

void BytePathIntegral::sweep(double beta, double transverse) {
  const auto slices = static_cast<double>(weights_.slices);
  const double units_per_nat = std::min(slices / (2 * beta * weights_.unit), kMostByteCost);
  kernel_(
      {weights_.sites.data(), weights_.links.data(), weights_.sites.size(), weights_.slices,
       thresholds_.redrawn(random_) + kByteThresholds * random_.below(kExponentialCount / kByteThresholds),
       static_cast<float>(units_per_nat / Thresholds::kStepsPerNat),
       static_cast<float>(
           std::min(nats_of_kinks(transverse, weights_.slices) * units_per_nat, kMostByteCost)),
       random_.next(), spins_.data()});
}

}  // namespace kiln
