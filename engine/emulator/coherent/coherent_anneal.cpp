#include "engine/emulator/coherent/coherent_anneal.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/emulator/coherent/schrodinger.hpp"
#include "engine/emulator/coherent/state_vector.hpp"
#include "engine/qubo/components.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// An amplitude, and its probability from the attempt before.
constexpr double kBytesPerSetting = 2 * sizeof(double) + sizeof(float);

std::string describe_memory_for(std::size_t qubits) {
  constexpr std::array kUnits{"GiB", "TiB", "PiB", "EiB"};
  constexpr std::size_t kBitsOfGibibyte = 30;
  const auto settings = static_cast<double>(qubits);
  const double bits = settings + std::log2(kBytesPerSetting) - kBitsOfGibibyte;
  const auto unit = static_cast<std::size_t>(bits / 10);
  if (unit < kUnits.size())
    return fmt::format("{:g} {}", std::exp2(bits - 10.0 * static_cast<double>(unit)), kUnits[unit]);
  return fmt::format("about 10^{:.0f} bytes", settings * std::log10(2.0) + std::log10(kBytesPerSetting));
}

Blocks components_of(const Ising& ising) {
  DisjointSets sets(static_cast<Variable>(ising.biases.size()));
  for (const auto& [a, b, strength] : ising.couplings) {
    if (strength != 0) sets.join(a, b);
  }
  return sets.blocks();
}

// The problem of each component. Its `qubits` are the places that they had in the whole.
std::vector<PhysicalProblem> split_into_components(const PhysicalProblem& problem) {
  const Blocks components = components_of(problem.ising);
  std::vector<PhysicalProblem> parts(components.count());
  std::vector<std::pair<Variable, Variable>> part_and_place(problem.ising.biases.size());
  for (Variable c = 0; c < components.count(); ++c) {
    PhysicalProblem& part = parts[c];
    for (const Variable q : components[c]) {
      part_and_place[q] = {c, static_cast<Variable>(part.qubits.size())};
      part.qubits.push_back(q);
      part.ising.biases.push_back(problem.ising.biases[q]);
      if (!problem.anneal_offsets.empty()) part.anneal_offsets.push_back(problem.anneal_offsets[q]);
      if (!problem.flux_biases.empty()) part.flux_biases.push_back(problem.flux_biases[q]);
    }
  }
  for (const auto& [a, b, strength] : problem.ising.couplings) {
    const auto [part, place] = part_and_place[a];
    if (strength != 0) parts[part].ising.couplings.push_back({place, part_and_place[b].second, strength});
  }
  return parts;
}

std::size_t setting_in(const Bits& state, const std::vector<Qubit>& qubits) {
  std::size_t setting = 0;
  for (std::size_t k = 0; k < qubits.size(); ++k) setting |= std::size_t{state[qubits[k]]} << k;
  return setting;
}

// Sorted draws meet the cumulative distribution in one pass over it.
void measure(const std::vector<float>& probabilities, const std::vector<Qubit>& qubits, Random random,
             std::vector<Bits>& states) {
  const double total = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  std::vector<std::pair<double, std::size_t>> draws;
  draws.reserve(states.size());
  for (std::size_t read = 0; read < states.size(); ++read) draws.emplace_back(total * random.uniform(), read);
  std::ranges::sort(draws);
  std::size_t setting = 0;
  double reached = probabilities[0];
  for (const auto& [draw, read] : draws) {
    while (reached < draw && setting + 1 < probabilities.size()) reached += probabilities[++setting];
    for (std::size_t k = 0; k < qubits.size(); ++k) states[read][qubits[k]] = setting >> k & 1;
  }
}

}  // namespace

std::optional<std::string> coherent_refusal(const PhysicalProblem& problem) {
  const Blocks components = components_of(problem.ising);
  std::size_t largest = 0;
  for (Variable c = 0; c < components.count(); ++c) largest = std::max(largest, components[c].size());
  if (largest <= kMostCoherentQubits) return std::nullopt;
  return fmt::format(
      "{} qubits are coupled together, and their state would need {} of memory; coherent mode takes at most "
      "{}",
      largest, describe_memory_for(largest), kMostCoherentQubits);
}

QubitReads anneal_coherently(const ProgrammedProblem& programmed, const PhysicalProblem& with_errors,
                             const EmulatorSettings& settings, std::size_t reads, const Bits& start,
                             std::uint64_t seed, const Stop& stop) {
  if (const auto refusal = coherent_refusal(with_errors)) throw InputError(*refusal);
  const std::vector<PhysicalProblem> parts = split_into_components(with_errors);
  const std::vector<Ramp> ramps = ramps_of(settings.anneal, settings.h_gain);
  QubitReads result{std::vector<Bits>(reads, Bits(with_errors.ising.biases.size())), 0, 0};
  std::vector<FinalDistribution> outcomes(parts.size());
  const auto anneal = [&](std::size_t c) {
    const PhysicalProblem& part = parts[c];
    outcomes[c] =
        solve_schrodinger(Hamiltonian(part, programmed.schedule, programmed.device), ramps,
                          start.empty() ? std::nullopt : std::optional(setting_in(start, part.qubits)),
                          settings.tolerance, settings.simd, stop);
    measure(std::exchange(outcomes[c].probabilities, {}), part.qubits, Random(Random::derive(seed, c)),
            result.states);
  };
  // Large components keep all cores busy, and taking them in turn saves memory.
  const auto is_large = [&](std::size_t c) {
    return parts[c].qubits.size() >= StateVector::kLeastParallelQubits;
  };
  try {
    parallel_for(parts.size(), [&](std::size_t c) {
      if (!is_large(c)) anneal(c);
    });
    for (std::size_t c = 0; c < parts.size(); ++c) {
      if (is_large(c)) anneal(c);
    }
  } catch (const Interrupted&) {
    return {};
  }
  for (const FinalDistribution& outcome : outcomes) {
    result.spin_sweeps += outcome.amplitude_updates;
    result.coherent_error = std::max(*result.coherent_error, outcome.error);
  }
  return result;
}

}  // namespace kiln
