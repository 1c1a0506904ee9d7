#include "engine/emulator/monte_carlo/pimc_weights.hpp"

#include <algorithm>

#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

// Of the resolution: finer steps than this gain nothing.
constexpr double kFinestStep = 1e-6;

std::uint32_t in_both_halves(int value) { return static_cast<std::uint16_t>(value) * 0x00010001U; }

int nearest(double value) { return static_cast<int>(value + (value < 0 ? -0.5 : 0.5)); }

}  // namespace

PimcWeights::PimcWeights(const Ising& ising, std::vector<std::uint32_t> chain_lengths, std::size_t slices,
                         double resolution)
    : chain_lengths_(std::move(chain_lengths)) {
  if (slices == 0 || slices > kMostSlices) throw InputError("the number of slices must be from 1 to 128");
  if (ising.biases.size() * slices * kLanes > UINT32_MAX)
    throw InputError("too many qubits for this many slices");
  const std::vector<Variable> chain_of = chain_of_qubits(chain_lengths_);
  choose_scale(ising, chain_of, resolution);
  lay_out(ising, chain_of, slices);
  if (std::ranges::count(is_heavy_, 1) > 0)
    heavy_chains_ = HeavyChains(ising, chain_lengths_, is_heavy_, slices);
}

// Each qubit, and each chain from outside, must keep its field within the kernel's limit.
void PimcWeights::choose_scale(const Ising& ising, const std::vector<Variable>& chain_of, double resolution) {
  struct Load {
    double weight = 0;
    double terms = 0;
    void add(double more) {
      weight += std::abs(more);
      ++terms;
    }
    // Rounding adds at most half a unit to a weight, and at most doubles it.
    [[nodiscard]] double finest_step() const {
      return weight / std::max(kLargestPimcField - terms / 2, kLargestPimcField / 2.0);
    }
  };
  std::vector<Load> of_qubits(chain_of.size());
  std::vector<Load> of_chains(chain_lengths_.size());
  for (std::size_t q = 0; q < chain_of.size(); ++q) {
    of_qubits[q].add(ising.biases[q]);
    of_chains[chain_of[q]].add(ising.biases[q]);
  }
  for (const auto& [a, b, strength] : ising.couplings) {
    for (const Variable q : {a, b}) {
      of_qubits[q].add(strength);
      if (chain_of[a] != chain_of[b]) of_chains[chain_of[q]].add(strength);
    }
  }
  std::vector<double> steps;
  steps.reserve(of_chains.size());
  for (const Load load : of_chains) steps.push_back(load.finest_step());
  for (std::size_t q = 0; q < chain_of.size(); ++q)
    steps[chain_of[q]] = std::max(steps[chain_of[q]], of_qubits[q].finest_step());
  double step = kFinestStep * std::min(resolution, 1.0);
  for (const double needed : steps) {
    is_heavy_.push_back(needed > resolution ? 1 : 0);
    if (needed <= resolution) step = std::max(step, needed);
  }
  scale_ = 1 / std::max(step, std::numeric_limits<double>::min());
}

void PimcWeights::lay_out(const Ising& ising, const std::vector<Variable>& chain_of, std::size_t slices) {
  sites_.resize(chain_of.size());
  for (const auto& [a, b, strength] : ising.couplings) {
    for (const Variable q : {a, b}) {
      if (is_heavy_[chain_of[q]] == 0)
        ++(chain_of[a] == chain_of[b] ? sites_[q].inner_links : sites_[q].outer_links);
    }
  }
  std::vector<std::array<std::size_t, 2>> cursors;
  std::size_t total = 0;
  for (const auto& site : sites_) {
    cursors.push_back({total, total + site.outer_links});
    total += site.outer_links + site.inner_links;
  }
  links_.resize(total);
  std::vector<double> link_strengths(total);
  for (const auto& [a, b, strength] : ising.couplings) {
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      if (is_heavy_[chain_of[from]] != 0) continue;
      const std::size_t slot = cursors[from][chain_of[a] == chain_of[b] ? 1 : 0]++;
      links_[slot].spin_offset = static_cast<std::uint32_t>(to * slices * kLanes);
      link_strengths[slot] = strength;
    }
  }
  round_weights(ising, chain_of, link_strengths);
}

void PimcWeights::round_weights(const Ising& ising, const std::vector<Variable>& chain_of,
                                const std::vector<double>& link_strengths) {
  std::size_t slot = 0;
  const auto round_links = [&](std::uint32_t count) {
    int sum = 0;
    for (; count > 0; --count, ++slot) {
      const int weight = nearest(link_strengths[slot] * scale_);
      links_[slot].weight = in_both_halves(2 * weight);
      sum += weight;
    }
    return sum;
  };
  for (std::size_t q = 0; q < sites_.size(); ++q) {
    if (is_heavy_[chain_of[q]] != 0) continue;
    const int bias = nearest(ising.biases[q] * scale_);
    sites_[q].outer_bias = in_both_halves(bias - round_links(sites_[q].outer_links));
    sites_[q].inner_bias = in_both_halves(-round_links(sites_[q].inner_links));
  }
}

}  // namespace kiln
