#include "engine/emulator/coherent/coherent_anneal.hpp"
#include "engine/emulator/coherent/schrodinger.hpp"
#include "engine/emulator/coherent/state_vector.hpp"
#include "engine/emulator/spectrum/spectrum.hpp"
#include "tests/engine/emulator/exact_physics.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

using Wavefunction = std::vector<std::complex<double>>;

PhysicalProblem random_ising(Variable qubits, std::uint64_t seed) {
  Random random(seed);
  Ising ising;
  for (Variable q = 0; q < qubits; ++q) {
    ising.biases.push_back(random.gaussian() / 2);
    for (Variable other = 0; other < q; ++other) {
      if (random.coin()) ising.couplings.push_back({q, other, random.gaussian() / 2});
    }
  }
  return program_directly(ising);
}

// The Taylor series of the exponential of a constant Hamiltonian, in the usual frame.
void evolve_by_series(Wavefunction& state, const TransverseIsing& terms, double nanoseconds) {
  std::vector<double> energies(state.size());
  for (std::size_t k = 0; k < state.size(); ++k) energies[k] = classical_energy(terms.ising, k);
  Wavefunction term = state;
  Wavefunction next(state.size());
  for (int order = 1; order <= 14; ++order) {
    for (std::size_t k = 0; k < state.size(); ++k) {
      std::complex<double> sum = energies[k] * term[k];
      for (std::size_t q = 0; q < terms.transverse.size(); ++q)
        sum -= terms.transverse[q] * term[k ^ std::size_t{1} << q];
      next[k] = std::complex(sum.imag(), -sum.real()) * (2 * std::numbers::pi * nanoseconds / order);
      state[k] += next[k];
    }
    std::swap(term, next);
  }
}

Wavefunction uniform_state(std::size_t qubits) {
  return Wavefunction(std::size_t{1} << qubits, std::pow(0.5, static_cast<double>(qubits) / 2));
}

Distribution probabilities_of(const Wavefunction& state) {
  Distribution probabilities;
  for (const std::complex<double> amplitude : state) probabilities.push_back(std::norm(amplitude));
  return probabilities;
}

}  // namespace

// The sizes cover a lone qubit, every number of qubits in a pass, and two levels of passes above the blocks.
TEST(Coherent, AStepIsExactAndAlikeOnEveryTarget) {
  for (const Variable qubits : {1, 2, 3, 4, 5, 11, 12, 14}) {
    const Ising ising = random_ising(qubits, qubits).ising;
    std::vector<double> transverse;
    transverse.reserve(ising.biases.size());
    for (const double bias : ising.biases) transverse.push_back(1 + bias);
    Wavefunction exact = uniform_state(qubits);
    evolve_by_series(exact, {ising, std::vector<double>(qubits)}, 0.01);
    evolve_by_series(exact, {{std::vector<double>(qubits), {}}, transverse}, 0.008);
    const auto evolved_on = [&](SimdTarget target) {
      StateVector state(qubits, target);
      state.set_ground_state_of_driver();
      state.evolve(ising, 0.01, transverse, 0.008);
      Distribution probabilities(exact.size());
      for (std::size_t k = 0; k < exact.size(); ++k) probabilities[k] = state.probability(k);
      return probabilities;
    };
    const Distribution portable = evolved_on(SimdTarget::portable);
    EXPECT_LT(total_variation(portable, probabilities_of(exact)), 1e-10) << qubits;
    EXPECT_GT(total_variation(portable, probabilities_of(uniform_state(qubits))), 1e-4);
    for (const SimdTarget target : supported_simd_targets())
      EXPECT_EQ(evolved_on(target), portable) << name_of(target);
  }
}

TEST(Coherent, TheErrorIsWithinTheTolerance) {
  PhysicalProblem problem = random_ising(4, 5);
  problem.anneal_offsets = {0.05, 0, -0.1, 0};
  problem.flux_biases = {0, 2e-4, 0, 0};
  const Schedule schedule = schedule_of(kGenericCurves);
  const Waveform anneal{{0, 0}, {0.001, 0.3}, {0.0015, 0.3}, {0.002, 1}};
  const Waveform gain{{0, 0}, {0.0007, 2}, {0.002, -1}};
  Hamiltonian hamiltonian(problem, schedule, {});
  Wavefunction exact = uniform_state(4);
  constexpr int kSlivers = 8000;
  for (int sliver = 0; sliver < kSlivers; ++sliver)
    evolve_by_series(exact, hamiltonian.at(controls_at(anneal, gain, 0.002 * (sliver + 0.5) / kSlivers)),
                     2.0 / kSlivers);
  for (const double tolerance : {1e-2, 1e-5}) {
    const FinalDistribution found =
        solve_schrodinger(hamiltonian, ramps_of(anneal, gain), {}, tolerance, best_simd_target(), {});
    EXPECT_LE(found.error, tolerance);
    EXPECT_LT(
        total_variation({found.probabilities.begin(), found.probabilities.end()}, probabilities_of(exact)),
        tolerance);
  }
}

TEST(Coherent, OnlyTheLargestComponentCounts) {
  const auto refusal = [](Variable paths, Variable length) {
    Ising ising{std::vector<double>(std::size_t{paths} * length), {}};
    for (Variable q = 0; q < paths * length; ++q) {
      if (q % length != 0) ising.couplings.push_back({q - 1, q, 1});
    }
    return coherent_refusal(program_directly(ising)).value_or("none");
  };
  EXPECT_EQ(refusal(100, 26), "none");
  EXPECT_TRUE(mentions(refusal(2, 27), "27 qubits are coupled together, and their state would need 2.5 GiB"));
  EXPECT_TRUE(mentions(refusal(1, 40), "20 TiB"));
  EXPECT_TRUE(mentions(refusal(1, 5000), "10^1506 bytes"));
}

TEST(Spectrum, AgreesWithDenseDiagonalisation) {
  const PhysicalProblem problem = random_ising(7, 6);
  const Schedule schedule = schedule_of(kGenericCurves);
  Hamiltonian hamiltonian(problem, schedule, {});
  // Three levels are found by iteration, and the first excited one is degenerate near s = 0.
  const Spectrum spectrum = compute_spectrum(hamiltonian, 3, {0, 0.4, 0.9, 1}, {});
  const auto exact_at = [&](double s) {
    return Eigen::VectorXd(
        Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(dense_matrix(hamiltonian.at({s}))).eigenvalues());
  };
  for (std::size_t k = 0; k < spectrum.s.size(); ++k) {
    const Eigen::VectorXd exact = exact_at(spectrum.s[k]);
    for (int level = 0; level < 3; ++level)
      EXPECT_NEAR(spectrum.energies[k][level], exact[level], 1e-7) << spectrum.s[k];
    EXPECT_LT(spectrum.minimum_gap, exact[1] - exact[0]);
  }
  const Eigen::VectorXd at_minimum = exact_at(spectrum.s_of_minimum_gap);
  EXPECT_NEAR(spectrum.minimum_gap, at_minimum[1] - at_minimum[0], 1e-7);
}

}  // namespace kiln
