#include "engine/emulator/emulator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/emulator/coherent/coherent_anneal.hpp"
#include "engine/emulator/monte_carlo/monte_carlo.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// Reads that share a gauge, and are taken together.
struct Batch {
  std::size_t gauge = 0;
  std::size_t reads = 0;
};

std::vector<Batch> plan_batches(std::size_t reads, std::size_t gauges, std::size_t most_reads) {
  std::vector<Batch> batches;
  gauges = std::clamp<std::size_t>(gauges, 1, std::max<std::size_t>(reads, 1));
  for (std::size_t gauge = 0; gauge < gauges; ++gauge) {
    for (std::size_t left = (reads + gauge) / gauges; left > 0; left -= batches.back().reads) {
      batches.push_back({gauge, std::min(left, most_reads)});
    }
  }
  return batches;
}

class Emulation {
 public:
  Emulation(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings,
            const Bits& start, std::uint64_t seed, const Stop& stop)
      : qubo_(qubo), settings_(settings), seed_(seed), stop_(stop), problem_(qubo, hardware, settings, stop) {
    if (settings.reverse_to) set_start(start);
  }

  [[nodiscard]] Reads run() const {
    Reads all = summary();
    for (Reads& part : settings_.mode == EmulatorMode::coherent ? coherent_reads() : monte_carlo_reads()) {
      all.taken += part.taken;
      all.spin_sweeps += part.spin_sweeps;
      all.coherent_error = std::max(all.coherent_error, part.coherent_error);
      for (std::size_t v = 0; v < part.breaks_by_chain.size(); ++v) {
        all.breaks_by_chain[v] += part.breaks_by_chain[v];
        all.broken_chains += part.breaks_by_chain[v];
      }
      std::move(part.kept.begin(), part.kept.end(), std::back_inserter(all.kept));
    }
    return all;
  }

 private:
  // What is the same for all reads.
  [[nodiscard]] Reads summary() const {
    Reads reads;
    reads.breaks_by_chain.resize(qubo_.size());
    reads.chain_strength = problem_.chain_strength;
    reads.inferred_chains = problem_.inferred ? problem_.inferred->blocks.count() : 0;
    if (errors_.bits == 0) return reads;
    Ising rounded = problem_.physical.ising;
    reads.weights =
        rounded.couplings.size() + rounded.biases.size() - std::ranges::count(rounded.biases, 0.0);
    Random unused(0);
    reads.lost_weights = apply_control_errors(rounded, problem_.device, {errors_.bits}, unused);
    return reads;
  }

  // Gauges differ only in the signs of the noise, so without noise one stands for all.
  [[nodiscard]] std::size_t distinct_gauges() const { return errors_.noise > 0 ? settings_.gauges : 0; }

  [[nodiscard]] std::vector<Reads> monte_carlo_reads() const {
    const SweepPlan plan = plan_sweeps(problem_, settings_);
    const auto prepare = [&](std::size_t gauge) {
      return MonteCarlo(problem_, with_errors(gauge), settings_, plan);
    };
    const std::optional<MonteCarlo> shared =
        distinct_gauges() <= 1 ? std::optional(prepare(0)) : std::nullopt;
    const std::vector<Batch> batches = plan_batches(settings_.reads, distinct_gauges(), kLanes);
    std::vector<Reads> parts(batches.size());
    parallel_for(batches.size(), [&](std::size_t index) {
      if (stop_.requested()) return;
      Random random(Random::derive(seed_, index));
      const auto anneal = [&](const MonteCarlo& annealer) {
        return annealer.anneal(batches[index].reads, start_, random.next(), stop_);
      };
      parts[index] = read_out(shared ? anneal(*shared) : anneal(prepare(batches[index].gauge)), random);
    });
    return parts;
  }

  // The gauges take turns, since one state vector has work for all cores and may fill the memory.
  [[nodiscard]] std::vector<Reads> coherent_reads() const {
    std::vector<Reads> parts;
    for (const Batch batch : plan_batches(settings_.reads, distinct_gauges(), settings_.reads)) {
      Random random(Random::derive(seed_, batch.gauge));
      const QubitReads states = anneal_coherently(problem_, with_errors(batch.gauge), settings_, batch.reads,
                                                  start_, random.next(), stop_);
      parts.push_back(read_out(states, random));
    }
    return parts;
  }

  [[nodiscard]] Bits over_chains(const Bits& values) const {
    Bits qubits;
    for (std::size_t c = 0; c < values.size(); ++c)
      qubits.insert(qubits.end(), problem_.physical.chain_lengths[c], values[c]);
    return qubits;
  }

  void set_start(const Bits& start) {
    if (start.size() != qubo_.size()) throw InputError("a reverse anneal needs a state to start from");
    const std::optional<InferredChains>& inferred = problem_.inferred;
    if (!inferred) {
      start_ = over_chains(start);
      return;
    }
    for (const Variable v : inferred->blocks.members) start_.push_back(start[v] ^ inferred->unbroken[v]);
  }

  // The errors belong to the qubits and couplers, not to the gauge, which is why gauges average them out.
  [[nodiscard]] PhysicalProblem with_errors(std::size_t gauge) const {
    PhysicalProblem altered = problem_.physical;
    if (errors_.bits == 0 && errors_.noise == 0) return altered;
    // A gauge flips whole chains, so that their couplers keep the sign for which the range is extended.
    const Bits flips =
        settings_.gauges > 0
            ? over_chains(Random(Random::derive(~seed_, gauge)).bits(altered.chain_lengths.size()))
            : Bits(altered.qubits.size());
    apply_gauge(altered.ising, flips);
    Random draws(seed_);
    apply_control_errors(altered.ising, problem_.device, errors_, draws);
    apply_gauge(altered.ising, flips);
    return altered;
  }

  // How many of each variable's qubits are up.
  void count_ups(const Bits& state, std::span<const std::uint32_t> lengths,
                 std::vector<std::uint32_t>& ups) const {
    const std::optional<InferredChains>& inferred = problem_.inferred;
    for (std::size_t k = 0, qubit = 0; k < ups.size(); ++k) {
      const std::size_t v = inferred ? inferred->blocks.members[k] : k;
      const std::uint8_t turned = inferred ? inferred->unbroken[v] : 0;
      ups[v] = 0;
      for (std::uint32_t left = lengths[v]; left > 0; --left) ups[v] += state[qubit++] ^ turned;
    }
  }

  Reads read_out(const QubitReads& qubit_reads, Random& random) const {
    Reads reads;
    reads.spin_sweeps = qubit_reads.spin_sweeps;
    reads.coherent_error = qubit_reads.coherent_error;
    // Inferred chains are not ours to repair: each of their qubits is a variable.
    const std::vector<std::uint32_t> lengths =
        problem_.inferred ? std::vector<std::uint32_t>(qubo_.size(), 1) : problem_.physical.chain_lengths;
    std::vector<std::uint32_t> ups(qubo_.size());
    for (const Bits& state : qubit_reads.states) {
      if (reads.taken > 0 && stop_.requested()) break;
      ++reads.taken;
      count_ups(state, lengths, ups);
      std::size_t broken = 0;
      for (Variable v = 0; v < qubo_.size(); ++v) {
        if (ups[v] == 0 || ups[v] == lengths[v]) continue;
        ++broken;
        reads.breaks_by_chain.resize(qubo_.size());
        ++reads.breaks_by_chain[v];
      }
      std::optional<Bits> bits = unembed(qubo_, ups, lengths, settings_.broken_chains, random);
      if (!bits) continue;
      if (settings_.polish) bits = descend(qubo_, std::move(*bits));
      reads.kept.push_back({qubo_.evaluated(std::move(*bits)), broken});
    }
    return reads;
  }

  const Qubo& qubo_;
  const EmulatorSettings& settings_;
  std::uint64_t seed_;
  const Stop& stop_;
  ControlErrors errors_ = settings_.control_errors();
  ProgrammedProblem problem_;
  Bits start_;  // By qubit.
};

// A device is coherent only in anneals far shorter than its standard ones, to which hardware mode is fitted.
// Returns why this one cannot be treated as coherent, or nothing.
std::string obstacle_to_coherence(const ProgrammedProblem& problem, const EmulatorSettings& settings) {
  if (settings.anneal.back().first > Device::kShortestAnneal)
    return fmt::format("a device is not coherent for over {} microseconds", Device::kShortestAnneal);
  return coherent_refusal(problem.physical).value_or("");
}

// Search mode has no time of its own, so it too gives way to one of the other two.
Reads emulate_fast_anneal(const Qubo& qubo, const std::optional<Hardware>& hardware,
                          EmulatorSettings settings, std::uint64_t seed, const Stop& stop) {
  settings.mode = EmulatorMode::coherent;
  const ProgrammedProblem problem(qubo, hardware, settings, stop);
  if (has_biases(problem.physical.ising))
    throw InputError(
        "a fast anneal needs every h of the Ising form to be 0, except in coherent mode; flux biases can "
        "stand in for them");
  const std::string obstacle = obstacle_to_coherence(problem, settings);
  if (!obstacle.empty()) settings.mode = EmulatorMode::hardware;
  Reads reads = Emulation(qubo, hardware, settings, {}, seed, stop).run();
  if (!obstacle.empty())
    reads.fallback =
        "the fast anneal ran as hardware mode's Monte Carlo, which has no coherence: " + obstacle;
  return reads;
}

}  // namespace

std::string describe_lost_weights(std::size_t lost, std::size_t all) {
  return fmt::format(
      "{} of {} weights on the qubits and couplers were too small for the precision beside the largest, and "
      "were lost",
      lost, all);
}

std::vector<std::string> Reads::warnings() const {
  std::vector<std::string> all;
  if (!fallback.empty()) all.push_back(fallback);
  if (lost_weights > 0) all.push_back(describe_lost_weights(lost_weights, weights));
  return all;
}

Reads emulate(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings,
              const Bits& start, std::uint64_t seed, const Stop& stop) {
  if (settings.fast_anneal && settings.mode != EmulatorMode::coherent)
    return emulate_fast_anneal(qubo, hardware, settings, seed, stop);
  return Emulation(qubo, hardware, settings, start, seed, stop).run();
}

}  // namespace kiln
