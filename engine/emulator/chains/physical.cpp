#include "engine/emulator/chains/physical.hpp"

#include <algorithm>

namespace kiln {
namespace {

// The inverse of anything smaller would overflow.
constexpr double kLeastExcess = 1e-305;

// A bias that cancels to less than this, on the way from bits to spins, was never there.
constexpr double kRoundingResidue = 1e-13;

// Which half of qubit `own` the coupler to `other` lies on.
int half_towards(const Lattice& lattice, Qubit own, Qubit other) {
  const Segment& here = lattice.segments[own];
  const Segment& there = lattice.segments[other];
  const bool crosses = here.direction != there.direction;
  return (crosses ? there.track >= here.first + lattice.length / 2 : there.first > here.first) ? 1 : 0;
}

}  // namespace

std::vector<Variable> chain_of_qubits(const std::vector<std::uint32_t>& chain_lengths) {
  std::vector<Variable> chain_of;
  for (Variable c = 0; c < chain_lengths.size(); ++c) chain_of.insert(chain_of.end(), chain_lengths[c], c);
  return chain_of;
}

double torque_compensation(const Ising& logical) {
  double largest = 0;
  for (const auto& coupling : logical.couplings) largest = std::max(largest, std::abs(coupling.strength));
  if (largest == 0) {
    for (const double bias : logical.biases) largest = std::max(largest, std::abs(bias));
    return largest;
  }
  double squares = 0;  // Relative to the largest, so that no scale of weights overflows.
  for (const auto& coupling : logical.couplings)
    squares += (coupling.strength / largest) * (coupling.strength / largest);
  return largest * std::sqrt(4 * squares / static_cast<double>(logical.biases.size()));
}

PhysicalProblem program_chip(const Ising& logical, const Graph& hardware, const Embedding& chains,
                             const std::vector<double>& chain_strengths) {
  PhysicalProblem problem;
  std::vector<Variable> site_of(hardware.size(), kNoVariable);
  std::vector<Variable> owner;
  for (Variable v = 0; v < chains.size(); ++v) {
    problem.chain_lengths.push_back(static_cast<std::uint32_t>(chains[v].size()));
    for (const Qubit q : chains[v]) {
      site_of[q] = static_cast<Variable>(owner.size());
      owner.push_back(v);
      problem.qubits.push_back(q);
      problem.ising.biases.push_back(logical.biases[v] / static_cast<double>(chains[v].size()));
    }
  }

  std::vector<Ising::Coupling> bonds;
  std::vector<double> strength_to(chains.size());
  std::vector<int> couplers_to(chains.size());
  auto next = logical.couplings.begin();
  auto& couplings = problem.ising.couplings;
  for (Variable v = 0; v < chains.size(); ++v) {
    const double chain_strength = chain_strengths[chain_strengths.size() == 1 ? 0 : v];
    const auto first = next;
    for (; next != logical.couplings.end() && next->a == v; ++next) strength_to[next->b] = next->strength;
    const std::size_t first_added = couplings.size();
    for (const Qubit q : chains[v]) {
      for (const Qubit other : hardware.neighbours(q)) {
        const Variable site = site_of[other];
        if (site == kNoVariable || site < site_of[q]) continue;
        if (owner[site] == v) bonds.push_back({site_of[q], site, -chain_strength});
        if (strength_to[owner[site]] == 0) continue;
        couplings.push_back({site_of[q], site, strength_to[owner[site]]});
        ++couplers_to[owner[site]];
      }
    }
    for (std::size_t k = first_added; k < couplings.size(); ++k)
      couplings[k].strength /= couplers_to[owner[couplings[k].b]];
    for (auto done = first; done != next; ++done) strength_to[done->b] = couplers_to[done->b] = 0;
  }
  couplings.insert(couplings.end(), bonds.begin(), bonds.end());
  return problem;
}

PhysicalProblem program_directly(const Ising& logical) {
  PhysicalProblem problem{logical, std::vector<std::uint32_t>(logical.biases.size(), 1)};
  problem.qubits.resize(logical.biases.size());
  std::iota(problem.qubits.begin(), problem.qubits.end(), 0);
  return problem;
}

PhysicalProblem regrouped(const PhysicalProblem& problem, const InferredChains& chains) {
  Ising turned = problem.ising;
  apply_gauge(turned, chains.unbroken);
  PhysicalProblem result;
  std::vector<Variable> place_of(turned.biases.size());
  for (const Variable member : chains.blocks.members) {
    place_of[member] = static_cast<Variable>(result.ising.biases.size());
    result.ising.biases.push_back(turned.biases[member]);
    result.qubits.push_back(problem.qubits[member]);
    if (!problem.anneal_offsets.empty()) result.anneal_offsets.push_back(problem.anneal_offsets[member]);
    if (!problem.flux_biases.empty())
      result.flux_biases.push_back((chains.unbroken[member] != 0 ? -1 : 1) * problem.flux_biases[member]);
  }
  for (const auto& [a, b, strength] : turned.couplings)
    result.ising.couplings.push_back({place_of[a], place_of[b], strength});
  for (Variable c = 0; c < chains.blocks.count(); ++c)
    result.chain_lengths.push_back(static_cast<std::uint32_t>(chains.blocks[c].size()));
  return result;
}

PhysicalProblem with_whole_chains(const PhysicalProblem& problem) {
  const std::vector<Variable> chain_of = chain_of_qubits(problem.chain_lengths);
  const std::size_t chains = problem.chain_lengths.size();
  Ising whole{std::vector<double>(chains), {}};
  for (std::size_t q = 0; q < chain_of.size(); ++q) whole.biases[chain_of[q]] += problem.ising.biases[q];
  // Couplers come mostly in the order of their first chain. So the last one that reached each chain is the
  // only one to merge with, and a pair that is left twice does no harm.
  std::vector<std::size_t> last_to(chains, SIZE_MAX);
  for (const auto& [a, b, strength] : problem.ising.couplings) {
    const auto [from, to] = std::minmax(chain_of[a], chain_of[b]);
    if (from == to) continue;
    if (last_to[to] == SIZE_MAX || whole.couplings[last_to[to]].a != from) {
      last_to[to] = whole.couplings.size();
      whole.couplings.push_back({from, to, 0});
    }
    whole.couplings[last_to[to]].strength += strength;
  }
  return program_directly(whole);
}

double excess_over_ranges(const PhysicalProblem& problem, const Chip* chip, bool any_gauge) {
  const Device device = chip != nullptr ? device_of(*chip) : Device();
  double excess = 0;
  for (const double bias : problem.ising.biases)
    excess = std::max(excess, std::abs(bias) / device.bias_range);
  const std::vector<Variable> chain_of = chain_of_qubits(problem.chain_lengths);
  std::vector<std::pair<double, double>> totals(2 * chain_of.size());  // The least and most, for each half.
  for (const auto& [a, b, strength] : problem.ising.couplings) {
    const bool may_flip = any_gauge && chain_of[a] != chain_of[b];
    const double least = may_flip ? -std::abs(strength) : strength;
    const double most = may_flip ? std::abs(strength) : strength;
    excess = std::max({excess, most / Device::kCouplerRange, -least / Device::kNegativeCouplerRange});
    for (const auto& [own, other] : {std::pair(a, b), std::pair(b, a)}) {
      const int half = device.totals_by_half
                           ? half_towards(*chip->lattice, problem.qubits[own], problem.qubits[other])
                           : 0;
      totals[2 * own + half].first += least;
      totals[2 * own + half].second += most;
    }
  }
  for (const auto& [least, most] : totals)
    excess = std::max({excess, least / device.least_total, most / device.most_total});
  return excess;
}

void scale_down(PhysicalProblem& problem, double excess) {
  if (excess < kLeastExcess) return;
  problem.scale = 1 / excess;
  for (double& bias : problem.ising.biases) bias /= excess;
  for (auto& coupling : problem.ising.couplings) coupling.strength /= excess;
}

bool has_biases(const Ising& ising) {
  return std::ranges::any_of(ising.biases, [](double bias) { return std::abs(bias) > kRoundingResidue; });
}

void apply_gauge(Ising& ising, const Bits& gauge) {
  for (std::size_t q = 0; q < gauge.size(); ++q) {
    if (gauge[q] != 0) ising.biases[q] = -ising.biases[q];
  }
  for (auto& [a, b, strength] : ising.couplings) {
    if (gauge[a] != gauge[b]) strength = -strength;
  }
}

std::size_t apply_control_errors(Ising& ising, const Device& device, ControlErrors errors, Random& random) {
  std::size_t lost = 0;
  const auto distort = [&](double& weight, double range, double deviation) {
    const double step = std::ldexp(range, 1 - static_cast<int>(errors.bits));
    if (errors.bits != 0 && std::abs(weight) > kRoundingResidue && std::abs(weight) < step / 2) ++lost;
    if (errors.bits != 0) weight = std::round(weight / step) * step;
    if (deviation != 0) weight += deviation * random.gaussian();
  };
  for (double& bias : ising.biases) distort(bias, device.bias_range, errors.noise);
  for (auto& coupling : ising.couplings)
    distort(coupling.strength, Device::kCouplerRange,
            std::hypot(errors.noise, errors.coupler_error * coupling.strength));
  return lost;
}

}  // namespace kiln
