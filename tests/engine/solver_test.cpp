#include "engine/solver.hpp"

#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/qubo/enumeration.hpp"
#include "engine/search/qubo/qubo_runners_up.hpp"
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

template <class Error>
class FailingSampler final : public Sampler {
 public:
  FailingSampler(std::size_t size, const Error& error) : size_(size), error_(error) {}
  [[nodiscard]] std::string name() const override { return "failing"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] Samples sample(const Subproblem& /*subproblem*/, const Stop& /*stop*/) const override {
    throw Error(error_);
  }

 private:
  std::size_t size_;
  Error error_;
};

}  // namespace

// Every variable has many neighbours, so only contractions can take this apart. It is a planted problem.
TEST(Solver, ContractsDominatingEdgesWithoutBeingAskedForAProof) {
  constexpr Variable kSize = 60;
  Random random(22);
  const Bits optimum = random.bits(kSize);
  std::vector<Term> terms;
  for (Variable v = 1; v < kSize; ++v) {
    add_cut_edge(terms, v - 1, v, (optimum[v - 1] != optimum[v] ? 1e4 : -1e4) * (v % 2 == 0 ? 1 : 10));
    for (Variable u = 0; u + 1 < v; ++u) add_cut_edge(terms, u, v, random.coin() ? 1 : -1);
  }
  const Qubo qubo(kSize, terms);
  SolverSettings settings;
  settings.search.disabled = {kStructure};
  const RunResult outcome = minimise(qubo, TabuSampler(), settings);
  EXPECT_TRUE(outcome.proved_optimal());
  EXPECT_EQ(outcome.found_by, kPresolve);
  EXPECT_EQ(outcome.solutions.front().energy, plain_energy(terms, optimum));
}

TEST(Solver, EachMethodAloneReachesTheEnumeratedOptimum) {
  Random random(23);
  for (const double unit : {1.0, 1e-13, 0x1p50}) {
    const Qubo qubo = random_qubo(20, 0.4, random, unit);
    for (int method = 0; method < 3; ++method) {
      SolverSettings settings;
      settings.workers = 2;
      settings.repeats = method == 2 ? 50 : 10;
      settings.search.disabled = {kPresolve, method == 0 ? kAnnealing : kTabu};
      settings.decomposition.partition_only = method == 2;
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
  settings.search.disabled = {kPresolve};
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
    settings.decomposition.partition_only = true;
    settings.target = qubo.energy(optimum);
    settings.decomposition.most_subproblems = 2000;
    const RunResult outcome = minimise(qubo, sampler, settings);
    EXPECT_EQ(outcome.solutions.front().bits, optimum);
    EXPECT_EQ(outcome.found_by, "anneal sampler");
    EXPECT_GT(outcome.ledger.counters["subproblems_improved"], 0);
    EXPECT_EQ(outcome.ledger.counters["max_subproblem_size"] > 24, method == EmbeddingMethod::grow);
  }
}

TEST(Solver, ListsTheTrueBestSolutionsOfASmallProblem) {
  Random random(26);
  const Qubo qubo = random_qubo(11, 0.3, random);
  SolverSettings settings;
  settings.solutions = 30;
  const RunResult outcome = minimise(qubo, TabuSampler(), settings);
  const std::vector<double> expected = all_energies(qubo);
  ASSERT_EQ(outcome.solutions.size(), 30);
  for (std::size_t k = 0; k < 30; ++k) EXPECT_EQ(outcome.solutions[k].energy, expected[k]);
  EXPECT_TRUE(outcome.proved_optimal());
}

TEST(Solver, AStopLeavesTheStart) {
  Random random(27);
  const Qubo qubo = torus_glass(12, random);
  SolverSettings settings;
  settings.start = minimise(qubo, TabuSampler(), settings).solutions.front();
  const std::atomic<int> flag = 1;
  const RunResult outcome = minimise(qubo, TabuSampler(), settings, {}, Stop(&flag));
  EXPECT_EQ(outcome.reason, StopReason::interrupted);
  EXPECT_LE(outcome.solutions.front().energy, qubo.energy(settings.start->bits));
}

TEST(Solver, AFailedOrStoppedSamplerKeepsPresolvesOptimum) {
  std::vector<Term> terms;
  for (Variable v = 0; v < 101; ++v) add_cut_edge(terms, v, (v + 37) % 101, 1);
  const Qubo ring(101, terms);
  for (const std::size_t size : {10, 200}) {
    const RunResult failed = minimise(ring, FailingSampler(size, SamplerError("broken")), {});
    EXPECT_EQ(failed.reason, StopReason::sampler_failed);
    EXPECT_EQ(failed.solutions.front().energy, -100);
    EXPECT_EQ(minimise(ring, FailingSampler(size, Interrupted()), {}).solutions.front().energy, -100);
  }
}

TEST(Solver, RunningOutOfMemoryKeepsTheBestSolution) {
  Random random(55);
  const Qubo qubo = torus_glass(12, random);
  Energy best_seen;
  Observer observer;
  observer.on_tick = [&](const RunProgress& progress) { best_seen = progress.best.energy; };
  const RunResult outcome = minimise(qubo, FailingSampler(10, std::bad_alloc()), {}, observer);
  EXPECT_EQ(outcome.reason, StopReason::out_of_memory);
  EXPECT_EQ(outcome.solutions.front().energy, best_seen);
  EXPECT_LT(best_seen, -50);
}

TEST(Solver, RunnersUpOfIndependentVariablesAreTheTrueOnes) {
  std::vector<Term> terms;
  terms.reserve(40);
  for (Variable v = 0; v < 40; ++v) terms.push_back({v, v, -std::ldexp(1, static_cast<int>(v))});
  SolverSettings settings;
  settings.solutions = 3000;
  settings.repeats = 0;
  const RunResult outcome = minimise(Qubo(40, terms), TabuSampler(), settings);
  ASSERT_EQ(outcome.solutions.size(), 3000);
  for (int rank = 0; rank < 3000; ++rank) ASSERT_EQ(outcome.solutions[rank].energy, 1 - 0x1p40 + rank);
}

TEST(RunnersUp, EndAtAStopOnceThereAreEnough) {
  Random random(56);
  const Qubo qubo = torus_glass(10, random);
  const std::atomic<int> stopped = 1;
  const auto offers_made = [&](const Stop& stop) {
    Pool pool(50);
    pool.offer(qubo.evaluated(Random(1).bits(100)));
    offer_runners_up(qubo, pool, 50, stop);
    return std::ranges::max(pool.members(), {}, &Pool::Member::arrival).arrival;
  };
  EXPECT_LE(offers_made(Stop(&stopped)), 100);
  EXPECT_GT(offers_made({}), 200);
}

TEST(Partitioner, BadAnswersNeverMakeTheSolutionWorse) {
  Random random(28);
  const Qubo qubo = random_qubo(40, 0.8, random);
  const CoinSampler sampler;
  const SubproblemWatcher no_watcher;
  const Stop never;
  Partitioner partitioner(qubo, sampler, no_watcher, 1, never);
  partitioner.start_from(qubo.evaluated(random.bits(40)));
  const Solution& current = partitioner.current();
  for (int covering = 0; covering < 24; ++covering) {
    partitioner.cover_variables(Pool(1), Choice::impact, 0);
    for (Energy before = current.energy; partitioner.solve_next(); before = current.energy) {
      ASSERT_LE(current.energy, before);
      ASSERT_EQ(current.energy, plain_energy(qubo.terms(), current.bits));
    }
    partitioner.end_covering();
  }
  EXPECT_GT(partitioner.take_counters()["subproblems_improved"], 5);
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
