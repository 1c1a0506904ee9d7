#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/emulator/monte_carlo/pimc_weights.hpp"
#include "engine/emulator/monte_carlo/thresholds.hpp"

namespace kiln {

// How readily a qubit tunnels.
struct Tunnelling {
  double transverse = 0;        // The transverse field over the temperature.
  double worldline_chance = 1;  // That a move of the whole worldline is tried.
};

// The cost of leaving both neighbouring slices, for this transverse field over the temperature.
double nats_of_kinks(double transverse, std::size_t slices);

// Spins as the kernels lay them out, with each chain whole, at random, and the same in all slices.
template <class Spin>
AlignedVector<Spin> random_spins(const std::vector<std::uint32_t>& chain_lengths, std::size_t slices,
                                 Random& random) {
  AlignedVector<Spin> spins(std::accumulate(chain_lengths.begin(), chain_lengths.end(), std::size_t{0}) *
                            slices * kLanes);
  auto next = spins.begin();
  for (const std::uint32_t length : chain_lengths) {
    const std::uint64_t coins = random.next();
    std::array<Spin, kLanes> lanes{};
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      lanes[lane] = static_cast<Spin>(-static_cast<int>(coins >> lane & 1));
    for (std::size_t copy = 0; copy < length * slices; ++copy)
      next = std::copy(lanes.begin(), lanes.end(), next);
  }
  return spins;
}

// kLanes independent Markov chains over the discrete-time path integral of a transverse-field Ising model.
class PathIntegral {
 public:
  // Starts from random_spins.
  PathIntegral(const std::vector<std::uint32_t>& chain_lengths, std::size_t slices, std::uint64_t seed,
               SimdTarget target = best_simd_target());

  // Sets the qubits of every slice and lane; 1 is up.
  void set_state(const Bits& qubits);
  // Sets all qubits of each chain to that chain's spins, which are laid out as the kernel's.
  template <class Spin>
  void set_chains(const std::vector<std::uint32_t>& chain_lengths, const Spin* of_chains) {
    const std::size_t block = slices_ * kLanes;
    auto next = spins_.begin();
    for (const std::uint32_t length : chain_lengths) {
      for (std::uint32_t member = 0; member < length; ++member) next = std::copy_n(of_chains, block, next);
      of_chains += block;
    }
  }

  // `beta` turns the weights into nats. `tunnelling` has one entry for all qubits, or one for each. The
  // qubits of a chain all take that of its first.
  void sweep(const PimcWeights& weights, double beta, std::span<const Tunnelling> tunnelling, MoveSet moves);

  [[nodiscard]] const std::int16_t* spins() const { return spins_.data(); }
  [[nodiscard]] bool is_up(std::size_t qubit, std::size_t slice, std::size_t lane) const {
    return spins_[(qubit * slices_ + slice) * kLanes + lane] != 0;
  }

 private:
  std::size_t slices_;
  Random random_;
  PimcKernel kernel_;
  Thresholds thresholds_;
  AlignedVector<std::int16_t> spins_;
  AlignedVector<std::int16_t> scratch_;
  std::vector<TunnellingCosts<double>> nats_;
  std::vector<TunnellingCosts<std::int16_t>> rounded_costs_;
};

}  // namespace kiln
