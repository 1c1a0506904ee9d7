#include "engine/exact/mip/mip_solver.hpp"
#include "engine/solver.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/search/sample_problems.hpp"

namespace kiln {
namespace {

// An Energy has more digits than a long double, so the two are compared at the precision of the second.
long double extended(Energy energy) { return static_cast<long double>(energy.value()) + energy.remainder(); }
long double margin_for(const PlainModel::Worth& worth) {
  return 1e-18L * (std::abs(PlainModel::from_fixed(worth.polynomial)) + 8 * worth.soft_costs) + 1e-22L;
}

// Returns whether the answer is the best that there is: optimal, or infeasible like every other.
bool expect_nothing_false(const PlainModel& plain, const RunResult& outcome, std::size_t hidden_bounds = 0) {
  const std::optional<PlainModel::Worth> optimum = plain.optimum();
  const Solution& best = outcome.solutions.front();
  bool is_inside = true;
  for (Variable v = 0; v < plain.domains.size(); ++v) is_inside &= plain.domains[v].contains(best.values[v]);
  EXPECT_TRUE(is_inside || (hidden_bounds > 0 && !best.is_feasible()));
  const PlainModel::Worth worth = is_inside ? plain.worth_of(best.values) : PlainModel::Worth{false};
  const auto& [status, bound, proved_by, rests_on_floating_point] = outcome.claim;
  EXPECT_TRUE(outcome.bounds.refuted_sources().empty());
  EXPECT_EQ(proved_by.empty(), !bound && status != Status::infeasible);
  EXPECT_EQ(best.is_feasible(), worth.is_feasible);
  EXPECT_EQ(status == Status::optimal || status == Status::feasible, worth.is_feasible);
  EXPECT_TRUE(!is_inside || std::abs(extended(best.energy) - worth.objective()) <= margin_for(worth));
  if (!optimum) return true;
  const bool is_optimal = worth.is_feasible && worth.above(*optimum) <= 1e-17L * optimum->soft_costs;
  EXPECT_NE(status, Status::infeasible);
  EXPECT_TRUE(status != Status::optimal || is_optimal);
  EXPECT_TRUE(!bound || extended(*bound) <= optimum->objective() + margin_for(*optimum));
  return is_optimal;
}

RunResult solved(const IntegerModel& model, std::vector<std::string_view> disabled = {},
                 const Stop& stop = {}) {
  SolverSettings settings;
  settings.search.disabled = std::move(disabled);
  settings.repeats = 20;
  return minimise(model, TabuSampler(), settings, {}, stop);
}

PlainModel::PlainSum linear_sum(const std::vector<double>& coefficients) {
  PlainModel::PlainSum sum;
  for (Variable v = 0; v < coefficients.size(); ++v) sum.push_back({coefficients[v], {v}});
  return sum;
}

TEST(ModelSolver, ProvesWhatBruteForceFinds) {
  RandomModels models(1);
  std::map<Status, int> statuses;
  const int trials = model_trials(4000);
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    const std::size_t hidden_bounds = trial % 4 == 0 ? 2 : 0;
    const RunResult outcome = solved(plain.build(hidden_bounds));
    EXPECT_TRUE(expect_nothing_false(plain, outcome, hidden_bounds));
    ++statuses[outcome.claim.status];
  }
  EXPECT_EQ(statuses[Status::optimal] + statuses[Status::infeasible], trials);
  EXPECT_GT(statuses[Status::optimal], trials / 2);
  EXPECT_GT(statuses[Status::infeasible], trials / 10);
}

// The proofs then come from the tables, the penalty QUBO and the bounds at the root.
TEST(ModelSolver, ClaimsNothingFalseWithoutTheTreeSearch) {
  RandomModels models(2);
  int best_answers = 0;
  int proofs = 0;
  const int trials = model_trials(500);
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    const std::size_t hidden_bounds = trial % 3 == 0 ? 1 : 0;
    const RunResult outcome =
        solved(plain.build(hidden_bounds), {"tree search", trial % 2 == 0 ? kPresolve : ""});
    best_answers += expect_nothing_false(plain, outcome, hidden_bounds) ? 1 : 0;
    proofs += outcome.proved_optimal() ? 1 : 0;
  }
  EXPECT_GT(best_answers, 0.85 * trials);
  EXPECT_GT(proofs, trials / 20);
}

TEST(ModelSolver, ProvesByBranchAndCutWhatBruteForceFinds) {
  if (!mip_solver_name()) GTEST_SKIP() << "this build has no HiGHS";
  Random random(6);
  SolverSettings settings;
  settings.search.proves = true;
  settings.repeats = 0;
  std::map<std::string, int> provers;
  const int trials = model_trials(300);
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = combinatorial_model(random);
    settings.search.disabled = {"tree search", "sat", trial % 3 == 0 ? "" : kPresolve};
    const RunResult outcome = minimise(plain.build(), TabuSampler(), settings);
    EXPECT_TRUE(expect_nothing_false(plain, outcome));
    EXPECT_TRUE(outcome.proved_optimal() || outcome.claim.status == Status::infeasible);
    ++provers[outcome.claim.proved_by];
  }
  EXPECT_GT(provers["branch and cut"], trials / 3);
}

TEST(ModelSolver, ClaimsNothingFalseWhenItIsCutOff) {
  RandomModels models(3);
  for (int trial = 0; trial < model_trials(1500) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    std::atomic<int> flag = trial % 4 == 0 ? 1 : 0;
    Observer observer;
    observer.on_tick = [&, ticks = trial % 4](const RunProgress& /*progress*/) mutable {
      flag = --ticks <= 0 ? 1 : 0;
    };
    expect_nothing_false(plain, minimise(plain.build(), TabuSampler(), {}, observer, Stop(&flag)));
  }
}

TEST(ModelSolver, SolvesEquationsOverWideIntegers) {
  Random random(4);
  std::map<Status, int> statuses;
  for (int trial = 0; trial < model_trials(100) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const auto numbers = [&](double scale) {
      std::vector<double> some(3);
      for (double& number : some) number = (random.coin() ? scale : -scale) * (2 + random.below(30));
      return linear_sum(some);
    };
    PlainModel plain{std::vector<Domain>(3, {-7, 18}), numbers(trial % 2 == 0 ? 1 : 0.37)};
    if (trial % 3 == 0) plain.objective.push_back({0.5, {0, 1}});
    const Values witness{random.below(18), random.below(18), random.below(18)};
    for (int rows = 1 + trial % 2; rows > 0; --rows) {
      PlainModel::PlainRow& row =
          plain.rows.emplace_back(PlainModel::PlainRow{numbers(trial % 5 == 0 ? 0.1 : 1)});
      row.lower = row.upper =
          static_cast<double>(PlainModel::from_fixed(PlainModel::sum_of(row.terms, witness))) +
          (trial % 7 == 1 ? 1 : 0);
    }
    const RunResult outcome = solved(plain.build());
    EXPECT_TRUE(expect_nothing_false(plain, outcome));
    ++statuses[outcome.claim.status];
  }
  EXPECT_EQ(statuses[Status::feasible] + statuses[Status::unknown], 0);
  EXPECT_GT(statuses[Status::infeasible], 0);
}

TEST(ModelSolver, GrowsBoundsThatNoRowImplies) {
  // The least of (x - 70000)^2 + (y + 5)^2 with x + y >= 100001 is where each has risen by 15003.
  const PlainModel plain{std::vector<Domain>(2, Domain::between(-kInfinity, kInfinity)),
                         {{1, {0, 0}}, {-140000, {0}}, {1, {1, 1}}, {10, {1}}},
                         {{linear_sum({1, 1}), 100001}}};
  for (const std::string_view disabled : {"tree search", "constraint search"}) {
    SolverSettings settings;
    settings.search.disabled = {disabled};
    EXPECT_EQ(minimise(plain.build(), TabuSampler(), settings).solutions.front().values,
              (Values{85003, 14998}))
        << disabled;
  }
}

TEST(ModelSolver, RefusesAnUnboundedObjective) {
  const std::vector<Domain> free(2, Domain::between(0, kInfinity));
  const auto error_with = [&](PlainModel::PlainSum objective, std::vector<PlainModel::PlainRow> rows) {
    return error_of([&] { solved(PlainModel{free, std::move(objective), std::move(rows)}.build()); });
  };
  EXPECT_TRUE(mentions(error_with(linear_sum({1, -1}), {{linear_sum({1, 1}), 3}}), "as 1 rises"));
  EXPECT_TRUE(mentions(error_with(linear_sum({-1, 0}), {{linear_sum({2, -3}), -kInfinity, 1}}), "unbounded"));
  EXPECT_TRUE(mentions(error_with({{-1, {0, 1}}}, {{linear_sum({1, -1}), 4, 4}}), "unbounded"));
  EXPECT_EQ(error_with(linear_sum({-1, 2}), {{linear_sum({1, -1}), -kInfinity, 1}}), "no error");
  // Without a feasible solution there is no ray.
  EXPECT_EQ(error_with(linear_sum({-1, 0}), {{linear_sum({0, 2}), 1, 1}}), "no error");
}

TEST(ModelSolver, OnlyAFeasibleSolutionMeetsTheTarget) {
  const PlainModel plain{
      std::vector<Domain>(2), linear_sum({1, 1}), {{linear_sum({1, 1}), 1, 1}, {linear_sum({1, -1}), 0, 0}}};
  SolverSettings settings;
  settings.target = 100;
  const RunResult outcome = minimise(plain.build(), TabuSampler(), settings);
  EXPECT_EQ(outcome.reason, StopReason::infeasible);
  EXPECT_EQ(outcome.claim.status, Status::infeasible);
  EXPECT_EQ(outcome.solutions.front().violation, 1);
}

TEST(ModelSolver, SolvesAMarketSplitInTheLattice) {
  for (const bool has_slack : {false, true}) {
    SolverSettings settings;
    settings.target = 0;
    const RunResult outcome = minimise(market_split_model(has_slack), TabuSampler(), settings);
    EXPECT_EQ(outcome.solutions.front().score(), Score{});
    EXPECT_EQ(outcome.found_by, "lattice enumeration");
  }
}

TEST(ModelSolver, GivenModelsGetTheSpecialists) {
  // An assignment of 12 to 12 whose optimum is the only one with no cost.
  constexpr Variable kSide = 12;
  Random random(5);
  const std::vector<Variable> planted = random.permutation(kSide);
  PlainModel plain{
      std::vector<Domain>(kSide * kSide), {}, std::vector<PlainModel::PlainRow>(2 * kSide, {{}, 2, 2})};
  for (Variable v = 0; v < kSide * kSide; ++v) {
    for (const Variable row : {v / kSide, kSide + v % kSide}) plain.rows[row].terms.push_back({2, {v}});
    if (planted[v / kSide] == v % kSide) continue;
    for (int terms = 0; terms < 20; ++terms)
      plain.objective.push_back({0.5 + random.below(9), {v, random.below(kSide * kSide)}});
    plain.objective.push_back({1, {v}});
  }
  const RunResult outcome = solved(plain.build());
  EXPECT_EQ(outcome.solutions.front().score(), Score{});
  EXPECT_TRUE(outcome.found_by == "assignment tabu" || outcome.found_by == "feasible moves")
      << outcome.found_by;
}

}  // namespace
TEST(ModelSolver, TheRunnersUpOfASmallModelAreItsBestFeasibleSolutions) {
  RandomModels models(91);
  SolverSettings settings;
  settings.solutions = 7;
  for (int trial = 0; trial < model_trials(300); ++trial) {
    const PlainModel plain = models.next();
    std::vector<long double> objectives;
    plain.for_each_point([&](const Values& values) {
      if (const auto worth = plain.worth_of(values); worth.is_feasible)
        objectives.push_back(worth.objective());
    });
    if (objectives.empty()) continue;
    std::sort(objectives.begin(), objectives.end());
    const RunResult outcome = minimise(plain.build(), TabuSampler(), settings);
    ASSERT_EQ(outcome.solutions.size(), std::min(objectives.size(), settings.solutions)) << trial;
    for (std::size_t k = 0; k < outcome.solutions.size(); ++k)
      ASSERT_NEAR(outcome.solutions[k].energy.value(), objectives[k], 1e-9 * (1 + std::abs(objectives[k])))
          << trial;
  }
}

TEST(ModelSolver, SubproblemsAloneSolveMostSmallModelsAndClaimNothing) {
  RandomModels models(92);
  SolverSettings settings;
  settings.decomposition = {Choice::impact, true, 40};
  settings.repeats = 5;
  int feasible = 0;
  int solved = 0;
  for (int trial = 0; trial < model_trials(300); ++trial) {
    const PlainModel plain = models.next();
    const RunResult outcome = minimise(plain.build(), TabuSampler(), settings);
    const PlainModel::Worth worth = plain.worth_of(outcome.solutions.front().values);
    ASSERT_EQ(outcome.claim.status, worth.is_feasible ? Status::feasible : Status::unknown) << trial;
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    feasible += optimum ? 1 : 0;
    solved += optimum && worth.is_feasible && worth.above(*optimum) < 1e-9 ? 1 : 0;
  }
  EXPECT_GT(solved, 0.6 * feasible);
}

}  // namespace kiln
