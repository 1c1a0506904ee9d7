#include "engine/exact/mip/branch_and_cut.hpp"

#include <sys/wait.h>

#include <thread>

#include "engine/exact/mip/bound_tightening.hpp"
#include "engine/exact/mip/mip_run.hpp"
#include "engine/exact/tree_search.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"
#include "engine/transform/recover/recovery.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/method_harness.hpp"
#include "tests/engine/model_compiler.hpp"

namespace kiln {
namespace {

class WithMipSolver : public testing::Test {
 protected:
  void SetUp() override {
    if (!mip_solver_name()) GTEST_SKIP() << "this build has no HiGHS";
  }
};

// Its last bound, and the better of the start and what it has found. No presolve and no tree search helps it.
std::pair<ProvedBound, Solution> run_to_the_end(GivenProblem problem, const Solution& start) {
  PresolvedViews views(problem, SearchSettings{{kPresolve, kTreeSearch}, 0, true});
  LoneMethod method(kBranchAndCut, views, start);
  // Without a feasible solution, a ray that it has found would keep it waiting.
  for (Delivery slice{.work = 1}; !slice.has_ended && slice.work > 0;) slice = method.advance(1e7);
  const BestBounds& bounds = method.state.bounds();
  EXPECT_TRUE(bounds.refuted_sources().empty());
  return {bounds.all().empty() ? ProvedBound() : bounds.all().front(), method.state.best()};
}

// Returns whether it has settled the model.
bool expect_true_claim(const PlainModel& plain, std::size_t hidden_bounds, const Values& start) {
  const IntegerModel model = plain.build(hidden_bounds);
  const auto [bound, best] = run_to_the_end(model, evaluated(model, start));
  const std::optional<PlainModel::Worth> optimum = plain.optimum();
  BestBounds bounds;
  bounds.offer(bound);
  const Status status = claim_for(best, bounds).status;
  if (!optimum) return status == Status::infeasible;
  EXPECT_TRUE(!bound.value ||
              bound.value->value() <= optimum->objective() + 1e-15L * std::abs(optimum->objective()));
  EXPECT_TRUE(status != Status::optimal || plain.worth_of(best.values).above(*optimum) < 1e-9);
  return status == Status::optimal;
}

TEST_F(WithMipSolver, BranchAndCutSettlesEveryModelOfWholeNumbers) {
  Random random(51);
  for (int trial = 0; trial < model_trials(600) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = combinatorial_model(random);
    EXPECT_TRUE(expect_true_claim(plain, 0, plain.build().default_values()));
  }
}

// These have products, fractions, big-M rows, twelve orders of magnitude, and limits at the edge of the
// tolerance.
TEST_F(WithMipSolver, BranchAndCutClaimsNothingFalseOnAwkwardNumbers) {
  RandomModels models(52);
  int settled = 0;
  const int trials = model_trials(1500);
  for (int trial = 0; trial < trials; ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    settled += expect_true_claim(plain, trial % 4 == 0 ? 1 : 0, models.point()) ? 1 : 0;
  }
  EXPECT_GT(settled, 0.4 * trials);
}

// The presolve of HiGHS 1.16.1 never ends on this model.
TEST_F(WithMipSolver, ARunThatIsStuckIsEnded) {
  RandomModels models(3);
  for (int skipped = 0; skipped < 217; ++skipped) {
    models.next();
    models.point();
  }
  const PlainModel plain = models.next();
  expect_true_claim(plain, 0, models.point());
}

TEST_F(WithMipSolver, ARecoveredModelBoundsItsQuboHoweverWeakThePenalties) {
  Random random(53);
  int proofs = 0;
  int cases = 0;
  for (int round = 0; round < std::max(model_trials(2), 1); ++round) {
    for (const auto& [name, make] : model_makers()) {
      for (const SlackCode code : kSlackCodes) {
        const double strength = std::array{1.0, 1.0 / 16, 1.0 / 64}[random.below(3)];
        const double scale = std::array{1.0, 0.25, 0.1}[random.below(3)];
        SCOPED_TRACE(name + " " + std::to_string(strength) + " " + std::to_string(scale));
        ModelCompiler compiler = make(random, strength, code);
        const Qubo qubo = compiler.compile(random, scale);
        const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
        if (penalties->empty()) continue;
        const Bound bound = run_to_the_end(qubo, qubo.evaluated(Bits(qubo.size()))).first.value;
        const double optimum = compiler.least_energy() * scale;
        ASSERT_TRUE(bound);
        ASSERT_LE(bound->value(), optimum + (scale == 0.1 ? 1e-6 : 0));
        proofs += bound->value() > optimum - 1e-4 ? 1 : 0;
        ++cases;
      }
    }
  }
  EXPECT_GT(cases, 30);
  EXPECT_GT(proofs, 0.85 * cases);
}

TEST(RecoveryError, ChargesWhatTheModelLeavesOut) {
  Random random(54);
  for (int trial = 0; trial < 5; ++trial) {
    ModelCompiler compiler = knapsack_model(random, 1, SlackCode::binary);
    const Qubo qubo = compiler.compile(random);
    const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
    const RecoveredModel recovered = model_behind(penalties, Purpose::proof);
    const ProvedBound on_model{compiler.least_energy()};
    EXPECT_EQ(RecoveryError(qubo, *penalties, recovered, {}).bound_on_qubo(on_model).value, on_model.value);

    // The same model, passed off as that of a QUBO with one more term.
    std::vector<Term> terms = qubo.terms();
    terms.push_back({random.below(qubo.size()), random.below(qubo.size()), -7});
    const Qubo other(qubo.size(), terms);
    EXPECT_EQ(RecoveryError(other, *penalties, recovered, {}).bound_on_qubo(on_model).value,
              *on_model.value - 7);
  }
}

TEST_F(WithMipSolver, PausingChangesNothing) {
  Random random(55);
  const LinearProgram program = MipOfModel::of(set_cover_model(40, 100, random).build(), {}, {})->program();
  const MipState at_once = MipRun({}, program, {}, {}).advance(kInfinity);
  MipRun paused({}, program, {}, {});
  MipState state;
  int pauses = 0;
  for (; !paused.has_ended(); ++pauses) state = paused.advance(1);
  EXPECT_GT(pauses, 3);
  EXPECT_TRUE(at_once.is_solved && state.is_solved);
  EXPECT_EQ(state.solution, at_once.solution);
  EXPECT_EQ(state.work, at_once.work);
}

TEST_F(WithMipSolver, SuspendingChangesNothing) {
  Random random(55);
  const LinearProgram program = MipOfModel::of(set_cover_model(40, 100, random).build(), {}, {})->program();
  const MipSolver solver;
  // After one overrun, a run gets no more time than its work suggests, which here is none.
  solver.note_overrun();
  MipRun suspended(solver, program, {}, Stop(nullptr, 1000));
  MipState state;
  while (!suspended.has_ended()) state = suspended.advance(1);
  const MipState at_once = MipRun({}, program, {}, {}).advance(kInfinity);
  EXPECT_TRUE(state.is_solved && state.solution == at_once.solution);
  EXPECT_GT(state.work, at_once.work) << "it was never suspended";
}

TEST_F(WithMipSolver, AStopEndsARunThatWouldTakeHours) {
  Random random(56);
  const LinearProgram program = MipOfModel::of(set_cover_model(500, 2500, random).build(), {}, {})->program();
  std::atomic<int> flag = 0;
  const std::jthread stopper([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    flag = 1;
  });
  EXPECT_FALSE(MipRun({}, program, {}, Stop(&flag)).advance(kInfinity).is_solved);
  EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "its process is still there";
}

// A run that has taken the optimum has no better solution to report on its way.
TEST_F(WithMipSolver, ARunTakesASuggestion) {
  Random random(55);
  const LinearProgram program = MipOfModel::of(set_cover_model(40, 100, random).build(), {}, {})->program();
  const auto finds_any_with = [&](std::vector<double> suggestion) {
    MipRun run({}, program, {}, {});
    run.suggest(std::move(suggestion));
    while (run.advance(1).solution.empty() && !run.has_ended()) continue;
    return !run.has_ended();
  };
  EXPECT_TRUE(finds_any_with({}));
  EXPECT_FALSE(finds_any_with(MipRun({}, program, {}, {}).advance(kInfinity).solution));
}

// The bound so far, at every step, and the end.
TEST_F(WithMipSolver, TheTreeOnSafeBoundsProvesWhatBruteForceFinds) {
  RandomModels models(59);
  const MipSolver solver;
  int finished = 0;
  const int trials = model_trials(1500);
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    const IntegerModel model = plain.build(trial % 3);
    const std::optional<McCormickModel> linear = McCormickModel::of(model, 1000, {});
    if (!linear) continue;
    const auto judge = [&](const Values& values) { return evaluated(model, linear->back(values)).score(); };
    TreeSearch tree(linear->model(), judge, trial, LinearRelaxation(linear->model(), solver));
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    const long double margin = optimum ? 1e-15L * std::abs(optimum->objective()) + 1e-22L : 0;
    for (int step = 0; step < 1000 && !tree.is_finished(); ++step) {
      tree.advance(1, {});
      EXPECT_TRUE(!optimum || !tree.bound() || tree.bound()->value() <= optimum->objective() + margin);
    }
    if (!tree.is_finished()) continue;
    ++finished;
    EXPECT_TRUE(optimum ? std::abs(tree.bound()->value() - optimum->objective()) <= margin
                        : tree.bound() == kInfinity);
  }
  EXPECT_GT(finished, 0.6 * trials);
}

TEST_F(WithMipSolver, ASafeBoundIsTightWithoutBoundsOnTheVariables) {
  // The least of x + y with 3 x + y >= 7 and x + 3 y >= 7 is 3.5, with multipliers of a quarter each.
  for (const double lower : {0.0, -kInfinity}) {
    const PlainModel plain{std::vector<Domain>(2, Domain::between(lower, kInfinity)),
                           {{1, {0}}, {1, {1}}},
                           {{{{3, {0}}, {1, {1}}}, 7}, {{{1, {0}}, {3, {1}}}, 7}}};
    const IntegerModel model = plain.build();
    Basis basis;
    const Bound bound = LinearRelaxation(model, {}).solve(model.domains(), basis, {}).bound;
    EXPECT_TRUE(bound && *bound <= 3.5 && *bound > 3.4999);
  }
}

TEST(BestBounds, ARefutedSourceIsNeverBelievedAgain) {
  BestBounds bounds;
  bounds.offer({10, "false"});
  bounds.offer({3, "true"});
  const Solution solution{{}, 5};
  for (const std::string& source : bounds.sources_refuted_by(solution)) bounds.distrust(source);
  bounds.offer({5, "false"});
  EXPECT_EQ(bounds.refuted_sources(), std::vector<std::string>{"false"});
  EXPECT_EQ(claim_for(solution, bounds).bound, 3);
}

TEST(TrustLimits, CountRangesMissingBoundsAndTinyCosts) {
  const auto mip_with = [](double upper, double cost) {
    const PlainModel plain{{Domain::between(0, upper), Domain::binary()},
                           {{cost, {0}}, {0.7, {1}}},
                           {{{{1, {0}}, {2, {1}}}, 1}}};
    return *MipOfModel::of(plain.build(), {}, {});
  };
  EXPECT_EQ(mip_with(kWidestTrustedRange, 1).trust(), Trust::within_limits);
  EXPECT_EQ(mip_with(kWidestTrustedRange + 1, 1).trust(), Trust::wide_ranges);
  EXPECT_EQ(mip_with(kInfinity, 1).trust(), Trust::wide_ranges);
  // A solver that overlooks this cost could give a bound of 0 where the optimum is -1e-7.
  EXPECT_LE(mip_with(1000, -1e-10).bound_back(0, {}).value, -1e-7);
}

TEST(McCormickModel, HasEachSolutionAtItsObjectiveAndIsLinear) {
  RandomModels models(57);
  int with_products = 0;
  for (int trial = 0; trial < model_trials(1000); ++trial) {
    const IntegerModel model = models.next().build();
    const McCormickModel linear = *McCormickModel::of(model, 1000, {});
    ASSERT_TRUE(linear.model().higher_terms().empty() &&
                linear.model().quadratic_part().coupler_count() == 0);
    for (std::uint32_t k = 0; k < linear.model().row_count(); ++k)
      ASSERT_TRUE(linear.model().row(k).is_linear());
    with_products += linear.model().size() > model.size() ? 1 : 0;
    const Solution original = evaluated(model, models.point());
    const Values values = linear.forward(original.values);
    check_domains(linear.model(), values);
    ASSERT_EQ(linear.back(values), original.values);
    const Solution encoded = evaluated(linear.model(), values);
    ASSERT_EQ(encoded.is_feasible(), original.is_feasible()) << trial;
    ASSERT_NEAR((encoded.energy - original.energy).value(), 0,
                1e-15 * (1 + std::abs(original.energy.value())));
  }
  EXPECT_GT(with_products, model_trials(300));
}

}  // namespace
}  // namespace kiln
