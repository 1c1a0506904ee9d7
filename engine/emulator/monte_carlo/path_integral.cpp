#include "engine/emulator/monte_carlo/path_integral.hpp"

#include <algorithm>

namespace kiln {
namespace {

// Stands in for the infinite cost of a move that has no chance.
constexpr double kMostNats = 1e30;

double nats_of(double odds) { return odds > 0 ? -std::log(odds) : kMostNats; }

std::int16_t rounded_cost(double cost) {
  return static_cast<std::int16_t>(std::min<double>(cost + 0.5, INT16_MAX));
}

}  // namespace

double nats_of_kinks(double transverse, std::size_t slices) {
  return 2 * nats_of(std::tanh(transverse / static_cast<double>(slices)));
}

PathIntegral::PathIntegral(const std::vector<std::uint32_t>& chain_lengths, std::size_t slices,
                           std::uint64_t seed, SimdTarget target)
    : slices_(slices),
      random_(seed),
      kernel_(pimc_kernel(target)),
      spins_(random_spins<std::int16_t>(chain_lengths, slices, random_)),
      scratch_(3 * slices * kLanes) {}

void PathIntegral::set_state(const Bits& qubits) {
  auto next = spins_.begin();
  for (const std::uint8_t is_up : qubits)
    next = std::fill_n(next, slices_ * kLanes, static_cast<std::int16_t>(-is_up));
}

// Suzuki and Trotter: each of P slices feels the problem at 1/P of its strength, and neighbouring slices
// are coupled by K = -ln tanh(transverse / P) / 2. The kernel's cost is half the change in the energy.
void PathIntegral::sweep(const PimcWeights& weights, double beta, std::span<const Tunnelling> tunnelling,
                         MoveSet moves) {
  const auto slices = static_cast<double>(slices_);
  double units_per_nat = weights.scale_ * slices / (2 * std::max(beta, 1e-100));
  int shift = 0;
  for (; units_per_nat > kMostUnitsPerNat && shift < kMostCostShift; ++shift) units_per_nat /= 2;
  units_per_nat = std::min<double>(units_per_nat, kMostUnitsPerNat);
  const auto dither = static_cast<std::int16_t>(random_.below(std::size_t{1} << shift));
  nats_.clear();
  rounded_costs_.clear();
  for (const auto [transverse, worldline_chance] : tunnelling) {
    nats_.push_back({nats_of_kinks(transverse, slices_), nats_of(std::min(worldline_chance, 1.0))});
    rounded_costs_.push_back({rounded_cost(nats_.back().kinks * units_per_nat),
                              rounded_cost(nats_.back().worldline * units_per_nat)});
  }

  const std::int16_t* thresholds = thresholds_.redrawn(random_);
  kernel_({weights.sites_.data(), weights.links_.data(), weights.chain_lengths_.data(),
           weights.is_heavy_.data(), weights.chain_lengths_.size(), slices_, moves, shift, dither,
           rounded_costs_.data(), rounded_costs_.size() > 1 ? std::size_t{1} : 0,
           rounded_cost(units_per_nat * 65536 / Thresholds::kStepsPerNat), thresholds, random_.next(),
           spins_.data(), scratch_.data()});
  weights.heavy_chains_.sweep({beta / slices, nats_, moves, thresholds, spins_.data()}, random_);
}

}  // namespace kiln
