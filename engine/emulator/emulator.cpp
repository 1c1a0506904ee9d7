#include "engine/emulator/emulator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// The shares of uphill flips that are accepted at the start and at the end of a fitted schedule.
constexpr double kScheduleHotAcceptance = 0.14;
constexpr double kScheduleColdAcceptance = 0.008;
// Search mode is fastest with few Trotter slices. Hardware mode needs more, to be near the quantum limit.
constexpr std::size_t kSearchSlices = 4;
constexpr std::size_t kHardwareSlices = 16;
// The control errors of hardware mode.
constexpr unsigned kHardwareBits = 8;
constexpr double kHardwareNoise = 0.01;
// A chain bound by this many times the starting temperature rarely breaks.
constexpr double kChainStrengthOverHeat = 3;
// Inside a sound chain nearly every local move is refused, so one sweep in this many tries them.
constexpr std::size_t kSweepsPerLocalSweep = 4;
// The strength of inferred chains is not ours to raise, so they are kept whole until so far into the anneal.
constexpr double kFirstLocalMoveInStrongChains = 0.7;
// The coarsest step for the weights in search mode, as a share of the last temperature.
constexpr double kSearchResolution = 1.0 / 8;
// The coarsest step in hardware mode, as a share of the range of a coupler.
constexpr double kHardwareResolution = 1.0 / 32;
// What rounding may add to weights that were scaled into range elsewhere.
constexpr double kRangeTolerance = 1e-9;
constexpr std::size_t kUpdatesBetweenStopChecks = 4096;

// Up to kLanes reads that share a gauge.
struct Batch {
  std::size_t gauge = 0;
  std::size_t reads = 0;
};

std::vector<Batch> plan_batches(std::size_t reads, std::size_t gauges) {
  std::vector<Batch> batches;
  gauges = std::clamp<std::size_t>(gauges, 1, std::max<std::size_t>(reads, 1));
  for (std::size_t gauge = 0; gauge < gauges; ++gauge) {
    for (std::size_t left = (reads + gauge) / gauges; left > 0; left -= batches.back().reads) {
      batches.push_back({gauge, std::min(left, kLanes)});
    }
  }
  return batches;
}

TemperatureRange useful_temperatures(const Qubo& qubo, const Stop& stop) {
  const Thermometer thermometer(qubo, stop);
  return {thermometer.temperature_at(kScheduleHotAcceptance),
          thermometer.temperature_at(kScheduleColdAcceptance)};
}

bool moves_chains(const EmulatorSettings& settings) {
  return !settings.hardware_like && !settings.local_moves_only;
}

// Where chains move as one, strength costs nothing, and a chain must withstand the heat as well.
double automatic_strength(const Ising& logical, const EmulatorSettings& settings, TemperatureRange range) {
  return std::max(torque_compensation(logical),
                  moves_chains(settings) ? kChainStrengthOverHeat * range.hot : 0);
}

class Emulation {
 public:
  Emulation(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings,
            const Bits& start, std::uint64_t seed, const Stop& stop)
      : qubo_(qubo),
        settings_(settings),
        seed_(seed),
        stop_(stop),
        slices_(settings.slices.value_or(settings.hardware_like ? kHardwareSlices : kSearchSlices)),
        device_(hardware ? device_of(hardware->chip) : Device()),
        range_(settings.temperatures ? *settings.temperatures : useful_temperatures(qubo, stop)) {
    program(hardware);
    const Schedule schedule = choose_schedule();
    const bool follows_device = settings.hardware_like && settings.schedule.empty();
    const double millikelvin =
        settings.millikelvin.value_or(follows_device ? device_.millikelvin : kDefaultMillikelvin);
    for (const double s : settings.path.empty()
                              ? anneal_path(settings.sweeps, settings.reverse_to, settings.pauses)
                              : settings.path)
      steps_.push_back(fields_at(schedule, s, millikelvin));
    if (settings.reverse_to) set_start(start);
  }

  // What is the same for all reads.
  [[nodiscard]] Reads summary() const {
    Reads reads;
    reads.chain_strength = chain_strength_;
    reads.inferred_chains = inferred_ ? inferred_->blocks.count() : 0;
    if (precision_bits() == 0) return reads;
    Ising rounded = problem_.ising;
    reads.weights =
        rounded.couplings.size() + rounded.biases.size() - std::ranges::count(rounded.biases, 0.0);
    Random unused(0);
    reads.lost_weights = apply_control_errors(rounded, device_, precision_bits(), 0, unused);
    return reads;
  }

  [[nodiscard]] Reads run(Batch batch, std::size_t index) const {
    if (stop_.requested()) return {};
    Random random(Random::derive(seed_, index));
    const std::size_t qubits = problem_.ising.biases.size();
    // A gauge flips whole chains, so that their couplers keep the sign for which the range is extended.
    const Bits gauge =
        settings_.gauges > 0
            ? over_chains(Random(Random::derive(~seed_, batch.gauge)).bits(problem_.chain_lengths.size()))
            : Bits();
    const std::optional<PhysicalProblem> altered = as_programmed(gauge);
    const double resolution =
        settings_.hardware_like ? kHardwareResolution : kSearchResolution * problem_.scale * range_.cold;
    PathIntegral paths(altered ? *altered : problem_, slices_, random.next(), settings_.simd, resolution);
    if (settings_.reverse_to) paths.set_state(start_);
    paths.flip_qubits(gauge);
    const std::size_t clock_interval = 1 + kUpdatesBetweenStopChecks / (qubits * slices_ + 1);
    for (std::size_t sweep = 0; sweep < steps_.size(); ++sweep) {
      if (sweep % clock_interval == 0 && stop_.requested()) return {};
      paths.sweep(steps_[sweep], moves_in(sweep));
    }
    paths.flip_qubits(gauge);
    Reads reads = read_out(paths, batch.reads, random);
    reads.spin_sweeps = static_cast<double>(qubits * slices_ * kLanes) * static_cast<double>(steps_.size());
    return reads;
  }

 private:
  void program(const std::optional<Hardware>& hardware) {
    const Ising logical = to_ising(qubo_);
    if (hardware)
      chain_strength_ = settings_.chain_strength.value_or(automatic_strength(logical, settings_, range_));
    problem_ = hardware ? program_chip(logical, hardware->chip.graph, hardware->chains, chain_strength_)
                        : program_directly(logical);
    if (moves_chains(settings_) && problem_.ising.biases.size() == qubo_.size())
      inferred_ = infer_chains(qubo_);
    if (inferred_) problem_ = regrouped(problem_, *inferred_);
    if (inferred_ && inferred_->are_strong) {
      // The flips that count are those of whole chains.
      const TemperatureRange whole =
          useful_temperatures(contract(qubo_, inferred_->unbroken, inferred_->blocks, stop_), stop_);
      range_ = {whole.hot, std::min(whole.cold, range_.cold)};
    }
    const double excess =
        excess_over_ranges(problem_, hardware ? &hardware->chip : nullptr, settings_.gauges > 0);
    if (settings_.auto_scale) return scale_down(problem_, excess);
    if (excess > 1 + kRangeTolerance)
      throw InputError(fmt::format(
          "without automatic scaling, the weights pass the device's ranges {:.4g} times", excess));
  }

  [[nodiscard]] Bits over_chains(const Bits& values) const {
    Bits qubits;
    for (std::size_t c = 0; c < values.size(); ++c)
      qubits.insert(qubits.end(), problem_.chain_lengths[c], values[c]);
    return qubits;
  }

  void set_start(const Bits& start) {
    if (start.size() != qubo_.size()) throw InputError("a reverse anneal needs a state to start from");
    if (!inferred_) {
      start_ = over_chains(start);
      return;
    }
    for (const Variable v : inferred_->blocks.members) start_.push_back(start[v] ^ inferred_->unbroken[v]);
  }

  [[nodiscard]] unsigned precision_bits() const {
    return settings_.precision_bits.value_or(settings_.hardware_like ? kHardwareBits : 0);
  }

  [[nodiscard]] Schedule choose_schedule() const {
    if (!settings_.schedule.empty()) return settings_.schedule;
    if (settings_.hardware_like) return schedule_of(device_.curves);

    const double mean_length = static_cast<double>(std::max<std::size_t>(problem_.ising.biases.size(), 1)) /
                               static_cast<double>(std::max<std::size_t>(problem_.chain_lengths.size(), 1));
    const bool tunnel_whole = moves_chains(settings_) && (!inferred_ || inferred_->are_strong);
    return fitted_schedule({problem_.scale * range_.hot, problem_.scale * range_.cold},
                           tunnel_whole ? mean_length : 1, slices_);
  }

  // The errors belong to the qubits and couplers, not to the gauge, which is why gauges average them out.
  [[nodiscard]] std::optional<PhysicalProblem> as_programmed(const Bits& gauge) const {
    const unsigned bits = precision_bits();
    const double noise = settings_.noise.value_or(settings_.hardware_like ? kHardwareNoise : 0);
    if (gauge.empty() && bits == 0 && noise == 0) return std::nullopt;
    PhysicalProblem altered = problem_;
    if (!gauge.empty()) apply_gauge(altered.ising, gauge);
    Random errors(seed_);
    apply_control_errors(altered.ising, device_, bits, noise, errors);
    return altered;
  }

  [[nodiscard]] MoveSet moves_in(std::size_t sweep) const {
    if (!moves_chains(settings_)) return {true, false, false};
    if (inferred_) {
      const double progress = static_cast<double>(sweep + 1) / static_cast<double>(steps_.size());
      return {!inferred_->are_strong || progress > kFirstLocalMoveInStrongChains, true, true};
    }
    return {(steps_.size() - 1 - sweep) % kSweepsPerLocalSweep == 0, true, true};
  }

  // How many of each variable's qubits are up.
  void count_ups(const PathIntegral& paths, std::size_t lane, std::span<const std::uint32_t> lengths,
                 std::vector<std::uint32_t>& ups) const {
    for (std::size_t k = 0, qubit = 0; k < ups.size(); ++k) {
      const std::size_t v = inferred_ ? inferred_->blocks.members[k] : k;
      const bool is_turned = inferred_ && inferred_->unbroken[v] != 0;
      ups[v] = 0;
      for (std::uint32_t left = lengths[v]; left > 0; --left)
        ups[v] += paths.is_up(qubit++, 0, lane) != is_turned ? 1 : 0;
    }
  }

  Reads read_out(const PathIntegral& paths, std::size_t count, Random& random) const {
    Reads reads;
    // Inferred chains are not ours to repair: each of their qubits is a variable.
    const std::vector<std::uint32_t> lengths =
        inferred_ ? std::vector<std::uint32_t>(qubo_.size(), 1) : problem_.chain_lengths;
    std::vector<std::uint32_t> ups(qubo_.size());
    for (; reads.taken < count && (reads.taken == 0 || !stop_.requested()); ++reads.taken) {
      count_ups(paths, reads.taken, lengths, ups);
      std::size_t broken = 0;
      for (Variable v = 0; v < qubo_.size(); ++v) broken += ups[v] != 0 && ups[v] != lengths[v] ? 1 : 0;
      reads.broken_chains += broken;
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
  std::size_t slices_;
  Device device_;
  TemperatureRange range_;
  double chain_strength_ = 0;
  std::optional<InferredChains> inferred_;
  PhysicalProblem problem_;
  std::vector<ReducedFields> steps_;
  Bits start_;
};

}  // namespace

std::string describe_lost_weights(std::size_t lost, std::size_t all) {
  return fmt::format(
      "{} of {} weights on the qubits and couplers were too small for the precision beside the largest, and "
      "were lost",
      lost, all);
}

double default_chain_strength(const Qubo& qubo, const EmulatorSettings& settings, const Stop& stop) {
  return automatic_strength(to_ising(qubo), settings, useful_temperatures(qubo, stop));
}

Reads emulate(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings,
              const Bits& start, std::uint64_t seed, const Stop& stop) {
  const Emulation emulation(qubo, hardware, settings, start, seed, stop);
  const std::vector<Batch> batches = plan_batches(settings.reads, settings.gauges);
  std::vector<Reads> parts(batches.size());
  parallel_for(batches.size(),
               [&](std::size_t index) { parts[index] = emulation.run(batches[index], index); });

  Reads all = emulation.summary();
  for (Reads& part : parts) {
    all.taken += part.taken;
    all.spin_sweeps += part.spin_sweeps;
    all.broken_chains += part.broken_chains;
    std::move(part.kept.begin(), part.kept.end(), std::back_inserter(all.kept));
  }
  return all;
}

}  // namespace kiln
