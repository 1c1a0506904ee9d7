#include "engine/emulator/monte_carlo/heavy_chains.hpp"

#include "engine/emulator/monte_carlo/thresholds.hpp"

namespace kiln {
namespace {

// The kernel stores up as -1 and down as 0.
double spin_value(std::int16_t stored) { return -2.0 * stored - 1; }

bool is_taken(double nats, std::int16_t threshold) { return nats * Thresholds::kStepsPerNat <= threshold; }

}  // namespace

HeavyChains::HeavyChains(const Ising& ising, const std::vector<std::uint32_t>& chain_lengths,
                         const Bits& is_heavy, std::size_t slices)
    : slices_(slices) {
  const std::vector<Variable> chain_of = chain_of_qubits(chain_lengths);
  std::vector<Site*> site_of(chain_of.size());
  Variable qubit = 0;
  for (Variable c = 0; c < is_heavy.size(); qubit += chain_lengths[c++]) {
    if (is_heavy[c] == 0) continue;
    std::vector<Site>& sites = chains_.emplace_back();
    for (Variable q = qubit; q < qubit + chain_lengths[c]; ++q) sites.push_back({q, ising.biases[q]});
    for (Site& site : sites) site_of[site.qubit] = &site;
  }
  for (const auto& [a, b, strength] : ising.couplings) {
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      if (Site* site = site_of[from])
        (chain_of[a] == chain_of[b] ? site->inner : site->outer).push_back({to, strength});
    }
  }
}

void HeavyChains::sweep(const Sweep& sweep, Random& random) const {
  std::vector<double> outer;
  std::vector<double> total;
  std::vector<double> own_costs;
  std::vector<double> chain_costs;
  for (const std::vector<Site>& sites : chains_) {
    chain_costs.assign(block(), 0);
    for (const Site& site : sites) {
      outer.assign(block(), site.bias);
      add_fields(site.outer, sweep.spins, outer);
      if (sweep.moves.local) {
        add_fields(site.inner, sweep.spins, total = outer);
        own_costs.assign(block(), 0);
        add_costs(site, sweep, total, own_costs);
        flip_in_slices({&site, 1}, own_costs, sweep, random);
      }
      add_costs(site, sweep, outer, chain_costs);
    }
    if (sweep.moves.chain) flip_in_slices(sites, chain_costs, sweep, random);
    if (sweep.moves.worldline) flip_worldline(sites, chain_costs, sweep, random);
  }
}

void HeavyChains::add_fields(const std::vector<Link>& links, const std::int16_t* spins,
                             std::vector<double>& fields) const {
  for (const auto [to, strength] : links) {
    const std::int16_t* other = spins + to * block();
    for (std::size_t at = 0; at < fields.size(); ++at) fields[at] += strength * spin_value(other[at]);
  }
}

void HeavyChains::add_costs(const Site& site, const Sweep& sweep, const std::vector<double>& fields,
                            std::vector<double>& costs) const {
  const std::int16_t* spins = sweep.spins + site.qubit * block();
  for (std::size_t at = 0; at < costs.size(); ++at)
    costs[at] -= 2 * sweep.nats_per_energy * fields[at] * spin_value(spins[at]);
}

void HeavyChains::flip_in_slices(Sites sites, std::vector<double>& costs, const Sweep& sweep,
                                 Random& random) const {
  const double kink_nats = slices_ > 1 ? sweep.tunnelling_of(sites[0].qubit).kinks / 2 : 0;
  for (std::size_t slice = 0; slice < slices_; ++slice) {
    const std::int16_t* thresholds = sweep.thresholds + random.below(kExponentialCount);
    const std::size_t before = (slice + slices_ - 1) % slices_ * kLanes;
    const std::size_t after = (slice + 1) % slices_ * kLanes;
    for (std::size_t lane = 0, at = slice * kLanes; lane < kLanes; ++lane, ++at) {
      double new_kinks = 0;
      for (const Site& site : sites) {
        const std::int16_t* spins = sweep.spins + site.qubit * block();
        new_kinks +=
            spin_value(spins[at]) * (spin_value(spins[before + lane]) + spin_value(spins[after + lane]));
      }
      if (!is_taken(costs[at] + kink_nats * new_kinks, thresholds[lane])) continue;
      costs[at] = -costs[at];
      for (const Site& site : sites) sweep.spins[site.qubit * block() + at] ^= -1;
    }
  }
}

void HeavyChains::flip_worldline(Sites sites, const std::vector<double>& costs, const Sweep& sweep,
                                 Random& random) const {
  const std::int16_t* thresholds = sweep.thresholds + random.below(kExponentialCount);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    double cost = 0;
    for (std::size_t at = lane; at < block(); at += kLanes) cost += costs[at];
    if (!is_taken(std::max(cost, 0.0) + sweep.tunnelling_of(sites[0].qubit).worldline, thresholds[lane]))
      continue;
    for (const Site& site : sites) {
      for (std::size_t at = lane; at < block(); at += kLanes) sweep.spins[site.qubit * block() + at] ^= -1;
    }
  }
}

}  // namespace kiln
