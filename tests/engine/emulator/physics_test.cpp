#include <bit>

#include "engine/emulator/monte_carlo/byte_path_integral.hpp"
#include "engine/emulator/monte_carlo/path_integral.hpp"
#include "tests/engine/emulator/exact_physics.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

// The Hamiltonian over the temperature: problem * (the Ising energy) - transverse * sum of sigma_x.
struct ReducedFields {
  double problem = 0;
  double transverse = 0;
  double worldline_chance = 1;
};

Distribution normalised(Distribution weights) {
  double total = 0;
  for (const double weight : weights) total += weight;
  for (double& weight : weights) weight /= total;
  return weights;
}

// The diagonal of f(matrix).
template <class Function>
Distribution diagonal_of(const Eigen::MatrixXd& matrix, Function f) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  Distribution weights(matrix.rows());
  for (Eigen::Index level = 0; level < matrix.rows(); ++level) {
    const double factor = f(solver.eigenvalues()[level]);
    for (Eigen::Index state = 0; state < matrix.rows(); ++state)
      weights[state] += factor * std::pow(solver.eigenvectors()(state, level), 2);
  }
  return normalised(weights);
}

Distribution quantum_distribution(const Ising& ising, ReducedFields fields) {
  const Eigen::MatrixXd hamiltonian =
      dense_matrix({ising, std::vector<double>(ising.biases.size(), fields.transverse / fields.problem)});
  return diagonal_of(hamiltonian, [&](double level) { return std::exp(-fields.problem * level); });
}

// What a finite number of slices should give, over the states that `allowed` admits.
Distribution trotter_distribution(const Ising& ising, ReducedFields fields, double slices,
                                  const std::function<bool(std::size_t)>& allowed = {}) {
  const std::size_t states = std::size_t{1} << ising.biases.size();
  Eigen::MatrixXd transfer = Eigen::MatrixXd::Zero(states, states);
  for (std::size_t a = 0; a < states; ++a) {
    for (std::size_t b = 0; b < states; ++b) {
      if (allowed && !(allowed(a) && allowed(b))) continue;
      transfer(a, b) = std::pow(std::tanh(fields.transverse / slices), std::popcount(a ^ b)) *
                       std::exp(-fields.problem * (classical_energy(ising, a) + classical_energy(ising, b)) /
                                (2 * slices));
    }
  }
  return diagonal_of(transfer, [&](double value) { return std::pow(value, slices); });
}

Distribution boltzmann_distribution(const Ising& ising, double beta) {
  Distribution weights(std::size_t{1} << ising.biases.size());
  for (std::size_t state = 0; state < weights.size(); ++state)
    weights[state] = std::exp(-beta * classical_energy(ising, state));
  return normalised(weights);
}

// Over the states that `sweep` leaves in `spins`.
template <class Spin>
Distribution visited_distribution(const Spin* spins, std::size_t qubits, std::size_t slices, int sweeps,
                                  const std::function<void()>& sweep) {
  Distribution counts(std::size_t{1} << qubits);
  for (int done = -200; done < sweeps; ++done) {
    sweep();
    for (std::size_t lane = 0; lane < kLanes && done >= 0; ++lane) {
      std::size_t state = 0;
      for (std::size_t q = 0; q < qubits; ++q)
        state |= std::size_t{spins[(q * slices + done % slices) * kLanes + lane] != 0} << q;
      ++counts[state];
    }
  }
  return normalised(counts);
}

Distribution sampled_distribution(const PhysicalProblem& problem, ReducedFields fields, std::size_t slices,
                                  MoveSet moves, int sweeps, SimdTarget target = best_simd_target(),
                                  double resolution = HUGE_VAL) {
  const PimcWeights weights(problem.ising, problem.chain_lengths, slices, resolution);
  PathIntegral paths(problem.chain_lengths, slices, 17, target);
  const Tunnelling tunnelling{fields.transverse, fields.worldline_chance};
  return visited_distribution(paths.spins(), problem.ising.biases.size(), slices, sweeps, [&] {
    paths.sweep(weights, fields.problem, {&tunnelling, 1}, moves);
  });
}

// The mean of s_a s_b, or of s_a alone if they are the same.
double correlation(const Distribution& distribution, std::size_t a, std::size_t b) {
  double mean = 0;
  for (std::size_t state = 0; state < distribution.size(); ++state)
    mean += distribution[state] * spin_of(state, a) * (a == b ? 1 : spin_of(state, b));
  return mean;
}

// Frustrated, with chains {0, 1}, {2} and {3, 4}.
PhysicalProblem five_qubits(bool with_chains) {
  const Ising ising{{0.3, 0.1, -0.5, 0.2, -0.15},
                    {{0, 1, -0.9}, {3, 4, -0.7}, {1, 2, 0.6}, {2, 3, 0.45}, {0, 4, 0.5}}};
  return {ising, with_chains ? std::vector<std::uint32_t>{2, 1, 2} : std::vector<std::uint32_t>(5, 1)};
}

bool chains_are_whole(std::size_t state) {
  return spin_of(state, 0) == spin_of(state, 1) && spin_of(state, 3) == spin_of(state, 4);
}

// Sampling noise is about 0.006 here; the mistakes below move the distribution by 0.04 or more.
constexpr double kSamplingTolerance = 0.016;
constexpr ReducedFields kFields{1.5, 1.2};

}  // namespace

TEST(Physics, EveryMoveAndTargetSamplesTheTrotterDistribution) {
  for (const bool with_chains : {false, true}) {
    const PhysicalProblem problem = five_qubits(with_chains);
    const Distribution exact = trotter_distribution(problem.ising, kFields, 4);
    for (const MoveSet moves :
         {MoveSet{true, false, false}, MoveSet{true, true, false}, MoveSet{true, false, true}, MoveSet{}}) {
      for (const SimdTarget target : supported_simd_targets()) {
        EXPECT_LT(total_variation(sampled_distribution(problem, kFields, 4, moves, 4000, target), exact),
                  kSamplingTolerance)
            << name_of(target);
      }
    }
  }
}

TEST(Physics, ChainsInDoublesSampleItToo) {
  const PhysicalProblem problem = five_qubits(true);
  const Distribution exact = trotter_distribution(problem.ising, kFields, 4);
  // The first resolution makes every chain heavy, and the second only that with the largest load.
  for (const double resolution : {1e-9, 1.6 / 11000}) {
    for (const MoveSet moves : {MoveSet{true, false, false}, MoveSet{}}) {
      EXPECT_LT(
          total_variation(
              sampled_distribution(problem, kFields, 4, moves, 4000, best_simd_target(), resolution), exact),
          kSamplingTolerance);
    }
  }
}

TEST(Physics, BytesSampleItTooAndAlikeOnEveryTarget) {
  const Ising ising = five_qubits(false).ising;
  for (const std::size_t slices : {2, 4}) {
    const ByteWeights weights = ByteWeights::of(ising, slices).value();
    EXPECT_NEAR(weights.unit, 0.05, 1e-12);
    const auto sampled_on = [&](SimdTarget target) {
      BytePathIntegral paths(weights, 17, target);
      return visited_distribution(paths.spins(), 5, slices, 4000,
                                  [&] { paths.sweep(kFields.problem, kFields.transverse); });
    };
    const Distribution sampled = sampled_on(SimdTarget::portable);
    EXPECT_LT(total_variation(sampled, trotter_distribution(ising, kFields, static_cast<double>(slices))),
              kSamplingTolerance);
    for (const SimdTarget target : supported_simd_targets())
      EXPECT_EQ(sampled_on(target), sampled) << name_of(target);
  }
}

TEST(Physics, BytesAreRefusedWhereTheyWouldRoundOrOverflow) {
  EXPECT_TRUE(ByteWeights::of({{126, 0}, {{0, 1, -1}}}, 4));
  EXPECT_FALSE(ByteWeights::of({{127, 0}, {{0, 1, -1}}}, 4));
  EXPECT_FALSE(ByteWeights::of({{1.00001, 0}, {{0, 1, -1}}}, 4));
  EXPECT_FALSE(ByteWeights::of({{0, 0}, {}}, 4));
}

TEST(Physics, RarerMovesOfWorldlinesKeepTheBalance) {
  const PhysicalProblem problem = five_qubits(false);
  for (const double resolution : {HUGE_VAL, 1e-9}) {
    EXPECT_LT(total_variation(
                  sampled_distribution(problem, {1.2, 0, 0.3}, 4, {}, 12000, best_simd_target(), resolution),
                  boltzmann_distribution(problem.ising, 1.2)),
              kSamplingTolerance);
  }
}

TEST(Physics, AWrongSignOrFactorWouldBeNoticed) {
  const PhysicalProblem problem = five_qubits(true);
  const Distribution sampled = sampled_distribution(problem, kFields, 4, {}, 4000);
  Ising wrong_bias = problem.ising;
  wrong_bias.biases[1] *= -1;
  Ising wrong_coupling = problem.ising;
  wrong_coupling.couplings[3].strength *= -1;
  for (const Distribution& wrong :
       {trotter_distribution(wrong_bias, kFields, 4), trotter_distribution(wrong_coupling, kFields, 4),
        trotter_distribution(problem.ising, {1.5 * 1.25, 1.2}, 4),
        trotter_distribution(problem.ising, {1.5, 1.2 * 1.5}, 4),
        trotter_distribution(problem.ising, {1.5, 1.2 / 2}, 4)}) {
    EXPECT_GT(total_variation(sampled, wrong), 2 * kSamplingTolerance);
  }
}

TEST(Physics, ChainAndWorldlineMovesAloneSampleTheStatesTheyCanReach) {
  const PhysicalProblem problem = five_qubits(true);
  for (const SimdTarget target : supported_simd_targets()) {
    EXPECT_LT(
        total_variation(sampled_distribution(problem, {1.5, 2.4}, 4, {false, true, false}, 4000, target),
                        trotter_distribution(problem.ising, {1.5, 2.4}, 4, chains_are_whole)),
        kSamplingTolerance);
    EXPECT_LT(total_variation(sampled_distribution(problem, kFields, 4, {false, false, true}, 4000, target),
                              trotter_distribution(problem.ising, {1.5, 0}, 4, chains_are_whole)),
              kSamplingTolerance);
  }
}

TEST(Physics, NoTransverseFieldGivesBoltzmann) {
  const PhysicalProblem problem = five_qubits(false);
  for (const std::size_t slices : {1, 2, 5, 8}) {
    EXPECT_LT(total_variation(sampled_distribution(problem, {1.2, 0}, slices, {}, 6000),
                              boltzmann_distribution(problem.ising, 1.2)),
              kSamplingTolerance)
        << slices;
  }
}

TEST(Physics, TheErrorFallsWithTheSquareOfTheSlices) {
  const PhysicalProblem problem = five_qubits(true);
  const ReducedFields fields{2, 2.5};
  const double exact = correlation(quantum_distribution(problem.ising, fields), 0, 1);
  const auto error = [&](std::size_t slices) {
    return correlation(sampled_distribution(problem, fields, slices, {}, 30000), 0, 1) - exact;
  };
  const double coarse = error(4);
  const double finer = error(8);
  EXPECT_GT(coarse, 0.05);
  EXPECT_NEAR(std::log2(coarse / finer), 2, 0.4);
  EXPECT_NEAR(error(32), coarse / 64, 0.008);
}

TEST(Physics, CorrelationsMatchExactDiagonalisation) {
#ifdef __SANITIZE_ADDRESS__
  constexpr Variable kQubits = 6;  // Eigen is a hundred times slower under the sanitizers.
#else
  constexpr Variable kQubits = 10;
#endif
  Random random(18);
  PhysicalProblem problem{to_ising(random_qubo(kQubits, 0.4, random, 0.1)), {3, 2}};
  problem.chain_lengths.resize(kQubits - 3, 1);
  const Distribution exact = quantum_distribution(problem.ising, {1, 1});
  const Distribution sampled = sampled_distribution(problem, {1, 1}, 16, {}, 100000);
  for (std::size_t a = 0; a < kQubits; ++a) {
    for (std::size_t b = a; b < kQubits; ++b)
      EXPECT_NEAR(correlation(sampled, a, b), correlation(exact, a, b), 0.01) << a << " " << b;
  }
}

TEST(Physics, LanesAreUncorrelated) {
  const PhysicalProblem problem = five_qubits(true);
  const PimcWeights weights(problem.ising, problem.chain_lengths, 4);
  PathIntegral paths(problem.chain_lengths, 4, 19);
  const Tunnelling tunnelling{1.2};
  constexpr int kSweeps = 20000;
  Eigen::MatrixXd spins(kSweeps, kLanes);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    paths.sweep(weights, 1, {&tunnelling, 1}, {});
    for (std::size_t lane = 0; lane < kLanes; ++lane) spins(sweep, lane) = paths.is_up(2, 0, lane) ? 1 : -1;
  }
  for (std::size_t a = 0; a < kLanes; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      EXPECT_NEAR(spins.col(a).dot(spins.col(b)) / kSweeps, spins.col(a).mean() * spins.col(b).mean(), 0.04);
    }
  }
}

TEST(Physics, WeightsAreRoundedNoMoreThanDocumented) {
  const PhysicalProblem problem = five_qubits(true);
  const double largest_load = 0.3 + 0.9 + 0.5;
  EXPECT_LE(PimcWeights(problem.ising, problem.chain_lengths, 4).weight_step(), largest_load / 10998);
}

}  // namespace kiln
