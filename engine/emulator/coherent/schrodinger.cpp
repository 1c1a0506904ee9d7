#include "engine/emulator/coherent/schrodinger.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/emulator/coherent/state_vector.hpp"

namespace kiln {
namespace {

// Blanes and Moan's splitting of order four in six stages (J. Comput. Appl. Math. 142, 2002). A step gives
// the Ising terms and the transverse fields these shares of its time in turn, and then the first share again.
constexpr std::size_t kSplittingStages = 6;
constexpr std::array<double, kSplittingStages> kIsingShares{0.0792036964311957,  0.353172906049774,
                                                            -0.0420650803577195, 0.2193769557534996,
                                                            -0.0420650803577195, 0.353172906049774};
constexpr std::array<double, kSplittingStages> kTransverseShares{0.209515106613362,  -0.143851773179818,
                                                                 0.434336666566456,  0.434336666566456,
                                                                 -0.143851773179818, 0.209515106613362};

constexpr double kNanosecondsPerMicrosecond = 1000;
// The first attempt takes this many steps in a period of the error's frequency.
constexpr double kFirstStepsPerPeriod = 6;
// It adds this many to each ramp, to follow the schedule however weak the fields are.
constexpr double kFirstStepsPerRamp = 8;
// The length of the steps is chosen afresh this many times in a ramp.
constexpr std::size_t kCellsPerRamp = 128;
// More steps than this would take hours on one qubit, and their rounding errors would add up.
constexpr double kMostTimeSteps = 1e9;

// The error of a step h goes with (h times this frequency)^5. It comes from commutators of the two parts, so
// it is small where either of them is.
double error_frequency(const TransverseIsing& terms) {
  std::vector<double> squared_fields;
  squared_fields.reserve(terms.ising.biases.size());
  for (const double bias : terms.ising.biases) squared_fields.push_back(bias * bias);
  for (const auto& [a, b, strength] : terms.ising.couplings) {
    for (const Variable q : {a, b}) squared_fields[q] += strength * strength;
  }
  double highest = 0;
  for (std::size_t q = 0; q < squared_fields.size(); ++q) {
    const double field = std::sqrt(squared_fields[q]);
    const double total = std::hypot(field, terms.transverse[q]);
    highest = std::max(highest, field * terms.transverse[q] * total * total * total);
  }
  return std::pow(highest, 0.2);
}

// Where the steps of a ramp begin and end.
class TimeGrid {
 public:
  TimeGrid(Hamiltonian& hamiltonian, const Ramp& ramp) {
    const double nanoseconds = ramp.microseconds * kNanosecondsPerMicrosecond;
    for (std::size_t cell = 0; cell < kCellsPerRamp; ++cell) {
      const double middle = (static_cast<double>(cell) + 0.5) / kCellsPerRamp;
      const double periods = nanoseconds * error_frequency(hamiltonian.at(ramp.at(middle)));
      steps_before_.push_back(steps_before_.back() +
                              (kFirstStepsPerRamp + kFirstStepsPerPeriod * periods) / kCellsPerRamp);
    }
  }

  [[nodiscard]] double first_steps() const { return std::ceil(steps_before_.back()); }

  // The share of the ramp that is done after this share of its steps.
  [[nodiscard]] double share_after(double share_of_steps) const {
    const double steps = share_of_steps * steps_before_.back();
    const auto end = std::lower_bound(steps_before_.begin() + 1, steps_before_.end() - 1, steps);
    const double in_cell = (steps - *(end - 1)) / (*end - *(end - 1));
    return (static_cast<double>(end - 1 - steps_before_.begin()) + in_cell) / kCellsPerRamp;
  }

 private:
  std::vector<double> steps_before_{0};  // By cell, in the first attempt.
};

class Integrator {
 public:
  Integrator(const Hamiltonian& hamiltonian, const std::vector<Ramp>& ramps, SimdTarget target,
             const Stop& stop)
      : for_ising_(hamiltonian),
        for_transverse_(hamiltonian),
        ramps_(ramps),
        stop_(stop),
        state_(hamiltonian.qubits(), target) {
    for (const Ramp& ramp : ramps) grids_.emplace_back(for_ising_, ramp);
  }

  [[nodiscard]] double first_steps() const {
    double steps = 0;
    for (const TimeGrid& grid : grids_) steps += grid.first_steps();
    return steps;
  }

  const StateVector& run(std::optional<std::size_t> start, std::size_t refinement) {
    start ? state_.set_basis_state(*start) : state_.set_ground_state_of_driver();
    owed_nanoseconds_ = 0;
    for (std::size_t k = 0; k < ramps_.size(); ++k) {
      const std::size_t steps = static_cast<std::size_t>(grids_[k].first_steps()) * refinement;
      double done = 0;
      for (std::size_t step = 1; step <= steps; ++step) {
        const double next = grids_[k].share_after(static_cast<double>(step) / static_cast<double>(steps));
        take_step(ramps_[k], done, next - done);
        done = next;
      }
    }
    return state_;
  }

 private:
  // Each part is evaluated at the time that the other has reached, which keeps the order of the method.
  void take_step(const Ramp& ramp, double begin, double length) {
    const double nanoseconds = length * ramp.microseconds * kNanosecondsPerMicrosecond;
    double ising_reached = begin;
    double transverse_reached = begin;
    for (std::size_t stage = 0; stage < kSplittingStages; ++stage) {
      stop_.check();
      ising_reached += kIsingShares[stage] * length;
      state_.evolve(for_ising_.at(ramp.at(transverse_reached)).ising,
                    std::exchange(owed_nanoseconds_, 0) + kIsingShares[stage] * nanoseconds,
                    for_transverse_.at(ramp.at(ising_reached)).transverse,
                    kTransverseShares[stage] * nanoseconds);
      transverse_reached += kTransverseShares[stage] * length;
    }
    owed_nanoseconds_ = kIsingShares[0] * nanoseconds;
  }

  Hamiltonian for_ising_;
  Hamiltonian for_transverse_;
  const std::vector<Ramp>& ramps_;
  const Stop& stop_;
  std::vector<TimeGrid> grids_;
  StateVector state_;
  // A step's last share of the Ising terms is joined to the next step's first. After the last step it would
  // change only phases.
  double owed_nanoseconds_ = 0;
};

}  // namespace

FinalDistribution solve_schrodinger(const Hamiltonian& hamiltonian, const std::vector<Ramp>& ramps,
                                    std::optional<std::size_t> start, double tolerance, SimdTarget target,
                                    const Stop& stop) {
  Integrator integrator(hamiltonian, ramps, target, stop);
  FinalDistribution result{std::vector<float>(std::size_t{1} << hamiltonian.qubits())};
  for (std::size_t refinement = 1; refinement <= 2 || result.error > tolerance; refinement *= 2) {
    const double steps = integrator.first_steps() * static_cast<double>(refinement);
    if (!(steps <= kMostTimeSteps))
      throw InputError(
          fmt::format("coherent mode would need over {:g} steps to meet its tolerance; shorten the anneal, "
                      "or weaken the schedule",
                      kMostTimeSteps));
    const StateVector& state = integrator.run(start, refinement);
    result.amplitude_updates +=
        steps * static_cast<double>(kSplittingStages * result.probabilities.size() * hamiltonian.qubits());
    result.error = 0;
    for (std::size_t index = 0; index < result.probabilities.size(); ++index) {
      const double probability = state.probability(index);
      result.error += std::abs(probability - result.probabilities[index]) / 2;
      result.probabilities[index] = static_cast<float>(probability);
    }
  }
  return result;
}

}  // namespace kiln
