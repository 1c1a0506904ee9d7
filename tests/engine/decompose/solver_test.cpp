#include "engine/decompose/solver.hpp"

#include "engine/decompose/anneal_sampler.hpp"
#include "engine/search/exact.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

class CoinSampler final : public Sampler {
 public:
  [[nodiscard]] std::string name() const override { return "coin"; }
  [[nodiscard]] std::size_t size_limit() const override { return 4; }
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& /*stop*/) const override {
    return {{subproblem.qubo.evaluated(Random(subproblem.seed).bits(subproblem.qubo.size()))}, {}};
  }
};

}  // namespace

TEST(Solver, EachMethodAloneReachesTheEnumeratedOptimum) {
  Random random(23);
  for (const double unit : {1.0, 1e-13, 0x1p50}) {
    const Qubo qubo = random_qubo(20, 0.4, random, unit);
    for (int method = 0; method < 3; ++method) {
      SolverSettings settings;
      settings.workers = 2;
      settings.repeats = method == 2 ? 50 : 10;
      settings.search.methods = {.presolve = false, .tabu = method == 0, .annealing = method == 1};
      settings.partition_only = method == 2;
      const Solution best = minimise(qubo, TabuSampler(9), settings).solutions.front();
      EXPECT_NEAR(best.energy.value(), enumerate_best(qubo, 1).front().energy.value(), 1e-9 * unit) << method;
      EXPECT_EQ(best.energy, qubo.energy(best.bits));
    }
  }
}

TEST(Solver, SmallWeightsCountBesideHugeOnes) {
  Random random(24);
  std::vector<Term> terms = random_terms(22, 0.5, random);
  for (Variable v = 0; v < 8; v += 2) add_cut_edge(terms, v, v + 1, 0x1p50);
  const Qubo qubo(22, terms);
  SolverSettings settings;
  settings.search.methods.presolve = false;
  EXPECT_EQ(minimise(qubo, TabuSampler(), settings).solutions.front().energy,
            enumerate_best(qubo, 1).front().energy);
}

TEST(Solver, TheEmulatorAloneFindsAPlantedOptimum) {
  Random random(25);
  const Bits optimum = random.bits(60);
  const Qubo qubo = planted_qubo(optimum, 0.07, random);
  for (const EmbeddingMethod method : {EmbeddingMethod::clique, EmbeddingMethod::grow}) {
    const AnnealSampler sampler(*chip_from_name("pegasus:3"), subproblem_emulation(), qubo, 0, method);
    SolverSettings settings;
    settings.partition_only = true;
    settings.target = qubo.energy(optimum);
    settings.most_subproblems = 2000;
    const Outcome outcome = minimise(qubo, sampler, settings);
    EXPECT_EQ(outcome.solutions.front().bits, optimum);
    EXPECT_EQ(outcome.found_by, "anneal sampler");
    EXPECT_GT(outcome.partition.improved, 0);
    EXPECT_EQ(outcome.partition.largest > 24, method == EmbeddingMethod::grow);
  }
}

TEST(Solver, ListsTheTrueBestSolutionsOfASmallProblem) {
  Random random(26);
  const Qubo qubo = random_qubo(11, 0.3, random);
  SolverSettings settings;
  settings.solutions = 30;
  const Outcome outcome = minimise(qubo, TabuSampler(), settings);
  const std::vector<double> expected = all_energies(qubo);
  ASSERT_EQ(outcome.solutions.size(), 30);
  for (std::size_t k = 0; k < 30; ++k) EXPECT_EQ(outcome.solutions[k].energy, expected[k]);
  EXPECT_TRUE(outcome.proved_optimal);
}

TEST(Solver, AStopLeavesTheStart) {
  Random random(27);
  const Qubo qubo = torus_glass(12, random);
  SolverSettings settings;
  settings.start = minimise(qubo, TabuSampler(), settings).solutions.front().bits;
  const std::atomic<int> flag = 1;
  const Outcome outcome = minimise(qubo, TabuSampler(), settings, {}, Stop(&flag));
  EXPECT_EQ(outcome.reason, StopReason::interrupted);
  EXPECT_LE(outcome.solutions.front().energy, qubo.energy(*settings.start));
}

TEST(Partitioner, BadAnswersNeverMakeTheSolutionWorse) {
  Random random(28);
  const Qubo qubo = random_qubo(40, 0.8, random);
  const CoinSampler sampler;
  Partitioner partitioner(qubo, sampler, 3, 1, {});
  Solution current = qubo.evaluated(random.bits(40));
  for (int pass = 0; pass < 40; ++pass) {
    const Energy before = current.energy;
    partitioner.improve(current, rank_variables(qubo, current.bits, Pool(1), Choice::impact, random), 6);
    ASSERT_LE(current.energy, before);
    ASSERT_EQ(current.energy, plain_energy(qubo.terms(), current.bits));
  }
  EXPECT_GT(partitioner.statistics().improved, 5);
}

TEST(Frontier, DisagreementPutsDividedVariablesFirst) {
  Random random(29);
  const Qubo qubo = torus_glass(6, random);
  const Bits current(36);
  Bits other = current;
  other[17] = 1;
  Pool pool(2);
  pool.offer({other, 0});
  Frontier frontier(qubo, rank_variables(qubo, current, pool, Choice::disagreement, random));
  frontier.start_subproblem();
  ASSERT_EQ(frontier.next(), 17);
  frontier.accept(17);
  EXPECT_NE(qubo.coupler(17, *frontier.next()), 0);
}

}  // namespace kiln
