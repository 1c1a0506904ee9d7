#pragma once

#include <vector>

#include "engine/emulator/chains/physical.hpp"
#include "engine/emulator/monte_carlo/pimc_kernel.hpp"

namespace kiln {

// The kernel's moves in doubles, for the few chains whose weights would leave its 16 bits no room for the
// others': a hub, or a variable that a large bias pins. It works on the kernel's spins.
class HeavyChains {
 public:
  struct Sweep {
    double nats_per_energy = 0;                           // In one slice.
    std::span<const TunnellingCosts<double>> tunnelling;  // In nats, for all qubits or for each.
    MoveSet moves;
    const std::int16_t* thresholds = nullptr;
    std::int16_t* spins = nullptr;

    [[nodiscard]] TunnellingCosts<double> tunnelling_of(Variable qubit) const {
      return tunnelling[tunnelling.size() > 1 ? qubit : 0];
    }
  };

  HeavyChains() = default;
  HeavyChains(const Ising& ising, const std::vector<std::uint32_t>& chain_lengths, const Bits& is_heavy,
              std::size_t slices);

  void sweep(const Sweep& sweep, Random& random) const;

 private:
  struct Link {
    Variable to;
    double strength;
  };
  struct Site {
    Variable qubit;
    double bias;
    std::vector<Link> outer{};  // To other chains.
    std::vector<Link> inner{};
  };
  using Sites = std::span<const Site>;

  [[nodiscard]] std::size_t block() const { return slices_ * kLanes; }
  void add_fields(const std::vector<Link>& links, const std::int16_t* spins,
                  std::vector<double>& fields) const;
  void add_costs(const Site& site, const Sweep& sweep, const std::vector<double>& fields,
                 std::vector<double>& costs) const;
  // Tries to flip the sites together, in each slice or in all at once. It keeps `costs` true.
  void flip_in_slices(Sites sites, std::vector<double>& costs, const Sweep& sweep, Random& random) const;
  void flip_worldline(Sites sites, const std::vector<double>& costs, const Sweep& sweep,
                      Random& random) const;

  std::size_t slices_ = 1;
  std::vector<std::vector<Site>> chains_;
};

}  // namespace kiln
