#include "engine/emulator/monte_carlo/path_integral.hpp"

#include <algorithm>

#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

// Of the resolution: finer steps than this gain nothing.
constexpr double kFinestStep = 1e-6;
// Stands in for the infinite cost of a kink without a transverse field.
constexpr double kMostKinkNats = 1e30;

std::uint32_t in_both_halves(int value) { return static_cast<std::uint16_t>(value) * 0x00010001U; }

int nearest(double value) { return static_cast<int>(value + (value < 0 ? -0.5 : 0.5)); }

}  // namespace

PathIntegral::PathIntegral(const PhysicalProblem& problem, std::size_t slices, std::uint64_t seed,
                           SimdTarget target, double resolution)
    : problem_(problem), slices_(slices), random_(seed), kernel_(pimc_kernel(target)) {
  const std::size_t block = slices * kLanes;
  if (slices == 0 || slices > kMostSlices) throw InputError("the number of slices must be from 1 to 128");
  if (problem.ising.biases.size() * block > UINT32_MAX)
    throw InputError("too many qubits for this many slices");
  const std::vector<Variable> chain_of = problem.chain_of_qubits();
  choose_scale(chain_of, resolution);
  lay_out(chain_of);
  scratch_.resize(3 * block);
  spins_.resize(sites_.size() * block);
  auto next = spins_.begin();
  for (const std::uint32_t length : problem.chain_lengths) {
    const std::uint64_t coins = random_.next();
    std::array<std::int16_t, kLanes> lanes{};
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      lanes[lane] = static_cast<std::int16_t>(-static_cast<int>(coins >> lane & 1));
    for (std::size_t copy = 0; copy < length * slices; ++copy)
      next = std::copy(lanes.begin(), lanes.end(), next);
  }
}

// Each qubit, and each chain from outside, must keep its field within the kernel's limit.
void PathIntegral::choose_scale(const std::vector<Variable>& chain_of, double resolution) {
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
  const Ising& ising = problem_.ising;
  std::vector<Load> of_qubits(chain_of.size());
  std::vector<Load> of_chains(problem_.chain_lengths.size());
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
  if (std::ranges::count(is_heavy_, 1) > 0) heavy_chains_ = HeavyChains(problem_, is_heavy_, slices_);
}

void PathIntegral::lay_out(const std::vector<Variable>& chain_of) {
  const Ising& ising = problem_.ising;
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
      links_[slot].spin_offset = static_cast<std::uint32_t>(to * slices_ * kLanes);
      link_strengths[slot] = strength;
    }
  }
  round_weights(chain_of, link_strengths);
}

void PathIntegral::round_weights(const std::vector<Variable>& chain_of,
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
    const int bias = nearest(problem_.ising.biases[q] * scale_);
    sites_[q].outer_bias = in_both_halves(bias - round_links(sites_[q].outer_links));
    sites_[q].inner_bias = in_both_halves(-round_links(sites_[q].inner_links));
  }
}

void PathIntegral::set_state(const Bits& qubits) {
  std::fill(spins_.begin(), spins_.end(), 0);
  flip_qubits(qubits);
}

void PathIntegral::flip_qubits(const Bits& which) {
  const std::size_t block = slices_ * kLanes;
  for (std::size_t q = 0; q < which.size(); ++q) {
    if (which[q] == 0) continue;
    for (std::size_t at = q * block; at < (q + 1) * block; ++at)
      spins_[at] = static_cast<std::int16_t>(~spins_[at]);
  }
}

// Suzuki and Trotter: each of P slices feels the problem at 1/P of its strength, and neighbouring slices
// are coupled by K = -ln tanh(transverse / P) / 2. The kernel's cost is half the change in the energy.
void PathIntegral::sweep(ReducedFields fields, MoveSet moves) {
  const auto slices = static_cast<double>(slices_);
  double units_per_nat = scale_ * slices / (2 * std::max(fields.problem, 1e-100));
  int shift = 0;
  for (; units_per_nat > kMostUnitsPerNat && shift < kMostCostShift; ++shift) units_per_nat /= 2;
  units_per_nat = std::min<double>(units_per_nat, kMostUnitsPerNat);
  const auto dither = static_cast<std::int16_t>(random_.below(std::size_t{1} << shift));
  const double tunnelling = std::tanh(fields.transverse / slices);
  const double kink_cost = tunnelling > 0 ? -2 * std::log(tunnelling) * units_per_nat : INT16_MAX;

  const std::int16_t* thresholds = thresholds_.redrawn(random_);
  kernel_({sites_.data(), links_.data(), problem_.chain_lengths.data(), is_heavy_.data(),
           problem_.chain_lengths.size(), slices_, moves, shift, dither,
           static_cast<std::int16_t>(nearest(std::min<double>(kink_cost, INT16_MAX))),
           static_cast<std::int16_t>(nearest(units_per_nat * 65536 / Thresholds::kStepsPerNat)), thresholds,
           random_.next(), spins_.data(), scratch_.data()});
  const double kink_nats = tunnelling > 0 ? -std::log(tunnelling) : kMostKinkNats;
  heavy_chains_.sweep({fields.problem / slices, kink_nats, moves, thresholds, spins_.data()}, random_);
}

}  // namespace kiln
