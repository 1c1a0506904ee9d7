#include "engine/emulator/monte_carlo/monte_carlo.hpp"

#include <algorithm>

namespace kiln {
namespace {

// Inside a chain most local moves are refused, so one sweep in this many tries them.
constexpr std::size_t kSweepsPerLocalSweep = 4;
// The strength of inferred chains is not ours to raise, so they need this share of the anneal to give way.
constexpr double kLocalShareInInferredChains = 0.3;
// Without chains, search mode needs more than local moves only from this s on, when hardly a kink is left.
constexpr double kFirstWorldlineMove = 0.99;
// A qubit's worldline needs a move of its own once the odds of a kink fall below this. Before, local moves
// turn it as quickly.
constexpr double kRareKinkOdds = 0.4;
// A qubit whose chance to tunnel has fallen below this gets no more kinks. With few slices, a strong field
// could otherwise turn it slice by slice, long after it should have frozen.
constexpr double kFrozenChance = 1e-3;
// The coarsest step for the weights in search mode, as a share of the last temperature.
constexpr double kSearchResolution = 1.0 / 8;
// The coarsest step in hardware mode, as a share of the range of a coupler.
constexpr double kHardwareResolution = 1.0 / 32;
// Weights that change with time are rounded afresh when s or the gain has moved this far.
constexpr double kDriftBetweenRoundings = 0.002;
constexpr std::size_t kUpdatesBetweenStopChecks = 4096;

void check_now_and_then(const Stop& stop, std::size_t sweep, std::size_t spins) {
  if (sweep % (1 + kUpdatesBetweenStopChecks / (spins + 1)) == 0) stop.check();
}

}  // namespace

MonteCarlo::MonteCarlo(const ProgrammedProblem& programmed, PhysicalProblem with_errors,
                       const EmulatorSettings& settings, const SweepPlan& plan)
    : programmed_(programmed),
      problem_(std::move(with_errors)),
      settings_(settings),
      plan_(plan),
      slices_(settings.slices_in_use()),
      thermal_(kGigahertzPerMillikelvin * programmed.millikelvin),
      moved_lengths_(settings.moves_chains() ? problem_.chain_lengths
                                             : std::vector<std::uint32_t>(qubits(), 1)),
      sweeps_of_whole_chains_(count_sweeps_of_whole_chains()) {
  if (has_steady_weights()) qubit_weights_.emplace(problem_.ising, moved_lengths_, slices_, resolution());
  if (sweeps_of_whole_chains_ == 0) return;
  const PhysicalProblem whole = with_whole_chains(problem_);
  chain_bytes_ = ByteWeights::of(whole.ising, slices_);
  if (!chain_bytes_) chain_weights_.emplace(whole.ising, whole.chain_lengths, slices_, resolution());
}

QubitReads MonteCarlo::anneal(std::size_t reads, const Bits& start, std::uint64_t seed,
                              const Stop& stop) const {
  Random random(seed);
  PathIntegral paths(problem_.chain_lengths, slices_, random.next(), settings_.simd);
  if (!start.empty()) paths.set_state(start);
  try {
    if (sweeps_of_whole_chains_ > 0) sweep_whole_chains(paths, random.next(), stop);
    has_steady_weights() ? sweep_qubits(paths, stop) : sweep_with_changing_weights(paths, stop);
  } catch (const Interrupted&) {
    return {};
  }
  QubitReads result;
  result.states.assign(reads, Bits(qubits()));
  for (std::size_t lane = 0; lane < reads; ++lane) {
    Bits& state = result.states[lane];
    for (std::size_t q = 0; q < state.size(); ++q) state[q] = paths.is_up(q, 0, lane) ? 1 : 0;
  }
  const std::size_t spins = problem_.chain_lengths.size() * sweeps_of_whole_chains_ +
                            qubits() * (plan_.size() - sweeps_of_whole_chains_);
  result.spin_sweeps = static_cast<double>(spins) * static_cast<double>(slices_ * kLanes);
  return result;
}

bool MonteCarlo::has_steady_weights() const {
  return settings_.h_gain.empty() && problem_.anneal_offsets.empty() && problem_.flux_biases.empty();
}

// Only a fitted schedule at its own temperature is known to leave sound chains whole.
std::size_t MonteCarlo::count_sweeps_of_whole_chains() const {
  if (!settings_.moves_chains() || !programmed_.has_sound_chains || !has_steady_weights() ||
      !settings_.schedule.empty() || settings_.millikelvin || settings_.reverse_to)
    return 0;
  const bool has_chains = problem_.chain_lengths.size() < qubits();
  const double last_s = programmed_.inferred ? 1 - kLocalShareInInferredChains
                        : has_chains         ? kFreezingPoint
                                             : kFirstWorldlineMove;
  const auto is_later = [&](const PlannedSweep& sweep) { return sweep.controls.s > last_s; };
  return static_cast<std::size_t>(std::ranges::find_if(plan_, is_later) - plan_.begin());
}

double MonteCarlo::resolution() const {
  return is_search() ? kSearchResolution * problem_.scale * programmed_.temperatures.cold
                     : kHardwareResolution;
}

MoveSet MonteCarlo::moves_in(std::size_t sweep, std::span<const Tunnelling> tunnelling) const {
  if (!settings_.moves_chains()) {
    const double weakest = std::ranges::min(tunnelling, {}, &Tunnelling::transverse).transverse;
    const bool kinks_are_rare = std::tanh(weakest / static_cast<double>(slices_)) < kRareKinkOdds;
    return {true, false, kinks_are_rare && !settings_.local_moves_only};
  }
  if (!programmed_.inferred) return {(plan_.size() - 1 - sweep) % kSweepsPerLocalSweep == 0, true, true};
  const double progress = static_cast<double>(sweep + 1) / static_cast<double>(plan_.size());
  return {!programmed_.has_sound_chains || progress > 1 - kLocalShareInInferredChains, true, true};
}

Tunnelling MonteCarlo::tunnelling_in(std::size_t sweep, double a) const {
  if (is_search()) return {a / (2 * thermal_)};
  const double chance = plan_[sweep].duration * share_of_full_rate(a, settings_.calibration);
  const bool is_frozen = chance < kFrozenChance && a < settings_.calibration.peak_gigahertz;
  return {is_frozen ? 0 : a / (2 * thermal_), chance};
}

void MonteCarlo::sweep_whole_chains(PathIntegral& qubit_paths, std::uint64_t seed, const Stop& stop) const {
  const std::size_t chains = problem_.chain_lengths.size();
  const auto slices = static_cast<double>(slices_);
  const auto run = [&](const auto& paths, const auto& take_sweep) {
    for (std::size_t sweep = 0; sweep < sweeps_of_whole_chains_; ++sweep) {
      check_now_and_then(stop, sweep, chains * slices_);
      const SchedulePoint point = point_at(programmed_.schedule, plan_[sweep].controls.s);
      // A kink in a chain is one in each of its qubits.
      const double odds =
          std::pow(std::tanh(point.a / (2 * thermal_ * slices)), programmed_.mean_chain_length());
      take_sweep(point.b / (2 * thermal_), Tunnelling{slices * std::atanh(odds)});
    }
    qubit_paths.set_chains(problem_.chain_lengths, paths.spins());
  };
  if (chain_bytes_) {
    BytePathIntegral paths(*chain_bytes_, seed, settings_.simd);
    run(paths, [&](double beta, Tunnelling tunnelling) { paths.sweep(beta, tunnelling.transverse); });
  } else {
    PathIntegral paths(std::vector<std::uint32_t>(chains, 1), slices_, seed, settings_.simd);
    run(paths, [&](double beta, Tunnelling tunnelling) {
      paths.sweep(*chain_weights_, beta, {&tunnelling, 1}, {true, false, false});
    });
  }
}

void MonteCarlo::sweep_qubits(PathIntegral& paths, const Stop& stop) const {
  for (std::size_t sweep = sweeps_of_whole_chains_; sweep < plan_.size(); ++sweep) {
    check_now_and_then(stop, sweep, qubits() * slices_);
    const SchedulePoint point = point_at(programmed_.schedule, plan_[sweep].controls.s);
    const Tunnelling tunnelling = tunnelling_in(sweep, point.a);
    paths.sweep(*qubit_weights_, point.b / (2 * thermal_), {&tunnelling, 1},
                moves_in(sweep, {&tunnelling, 1}));
  }
}

void MonteCarlo::sweep_with_changing_weights(PathIntegral& paths, const Stop& stop) const {
  Hamiltonian hamiltonian(problem_, programmed_.schedule, programmed_.device);
  std::vector<Tunnelling> tunnelling(problem_.anneal_offsets.empty() ? 1 : qubits());
  for (std::size_t sweep = 0; sweep < plan_.size() && qubits() > 0;) {
    const Controls controls = plan_[sweep].controls;
    const auto is_near = [&](Controls other) {
      return std::max(std::abs(other.s - controls.s), std::abs(other.h_gain - controls.h_gain)) <
             kDriftBetweenRoundings;
    };
    const TransverseIsing& terms = hamiltonian.at(controls);
    // The weights are in GHz here, so they are resolved by the temperature where B is small.
    const double step = std::max(resolution() * point_at(programmed_.schedule, controls.s).b / 2,
                                 kHardwareResolution * thermal_);
    const PimcWeights weights(terms.ising, moved_lengths_, slices_, step);
    for (; sweep < plan_.size() && is_near(plan_[sweep].controls); ++sweep) {
      check_now_and_then(stop, sweep, qubits() * slices_);
      for (std::size_t q = 0; q < tunnelling.size(); ++q)
        tunnelling[q] = tunnelling_in(sweep, 2 * terms.transverse[q]);
      paths.sweep(weights, 1 / thermal_, tunnelling, moves_in(sweep, tunnelling));
    }
  }
}

}  // namespace kiln
