#include "engine/emulator/hamiltonian.hpp"

namespace kiln {
namespace {

constexpr double kJoulesPerGigahertz = 6.62607015e-25;
constexpr double kWebersPerFluxQuantum = 2.067833848e-15;
constexpr double kHenriesPerPicohenry = 1e-12;

// A flux acts on the qubit's persistent current I, and B = 2 M I^2.
double flux_pull_on(const Device& device) {
  const double amperes = std::sqrt(kJoulesPerGigahertz / (2 * device.picohenry * kHenriesPerPicohenry));
  return amperes * kWebersPerFluxQuantum / kJoulesPerGigahertz;
}

}  // namespace

Hamiltonian::Hamiltonian(const PhysicalProblem& problem, const Schedule& schedule, const Device& device)
    : problem_(problem),
      schedule_(schedule),
      flux_pull_(flux_pull_on(device)),
      terms_{problem.ising, std::vector<double>(qubits())},
      roots_of_b_(qubits()) {}

const TransverseIsing& Hamiltonian::at(Controls controls) {
  const SchedulePoint common = point_at(schedule_, controls.s);
  for (std::size_t q = 0; q < qubits(); ++q) {
    const double offset = problem_.anneal_offsets.empty() ? 0 : problem_.anneal_offsets[q];
    const SchedulePoint own = offset == 0 ? common : point_at_control_bias(schedule_, common.c + offset);
    const double flux = problem_.flux_biases.empty() ? 0 : problem_.flux_biases[q];
    roots_of_b_[q] = std::sqrt(own.b);
    terms_.transverse[q] = own.a / 2;
    terms_.ising.biases[q] =
        own.b / 2 * controls.h_gain * problem_.ising.biases[q] - flux_pull_ * roots_of_b_[q] * flux;
  }
  for (std::size_t k = 0; k < problem_.ising.couplings.size(); ++k) {
    const auto [a, b, strength] = problem_.ising.couplings[k];
    terms_.ising.couplings[k].strength = roots_of_b_[a] * roots_of_b_[b] / 2 * strength;
  }
  return terms_;
}

}  // namespace kiln
