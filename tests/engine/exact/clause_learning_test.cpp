#include "engine/exact/sat/clause_optimiser.hpp"
#include "engine/model/evaluation.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/method_harness.hpp"

namespace kiln {
namespace {

class WithSatSolver : public testing::Test {
 protected:
  void SetUp() override {
    if (!has_sat_solver()) GTEST_SKIP();
  }

  // The steps are short, so that searches are paused, resumed and dropped. Returns whether it was proved.
  bool expect_optimum_and_true_bounds(const PlainModel& plain, const std::optional<Values>& known = {}) {
    const IntegerModel model = plain.build();
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    std::optional<ClausesOfModel> clauses =
        ClausesOfModel::of(model, ClausesOfModel::SoftRows::priced, 1'000'000, {});
    if (!clauses) return false;
    ClauseOptimiser optimiser(model, std::move(*clauses), solver_, {random_.next(), random_.coin()}, {});
    Solution best = evaluated(model, known.value_or(model.default_values()));
    if (known) optimiser.note_solution(best);
    for (Work work = 1e3; !optimiser.is_finished(); work *= 1.1) {
      optimiser.advance(work);
      if (std::optional<Solution> found = optimiser.take_solution(); found && found->score() < best.score())
        best = *found;
      const Energy bound = *optimiser.bound().value;
      if (!optimum) continue;
      EXPECT_LE(static_cast<long double>(bound.value()) + bound.remainder(),
                optimum->objective() + 1e-17L * (std::abs(optimum->objective()) + optimum->soft_costs));
    }
    BestBounds bounds;
    bounds.offer(optimiser.bound());
    const Claim claim = claim_for(best, bounds);
    if (!claim.is_proof()) return false;
    EXPECT_EQ(claim.status, optimum ? Status::optimal : Status::infeasible);
    EXPECT_LE(optimum ? plain.worth_of(best.values).above(*optimum) : 0, 0);
    return true;
  }

  SatSolver solver_;
  Random random_{410};
};

TEST_F(WithSatSolver, ProvesCombinatorialModels) {
  for (int trial = 0; trial < model_trials(300); ++trial)
    ASSERT_TRUE(expect_optimum_and_true_bounds(combinatorial_model(random_))) << "trial " << trial;
}

// Rounding may cost a proof, but no claim may be false.
TEST_F(WithSatSolver, ClaimsNothingFalseOfAwkwardModels) {
  RandomModels models(411);
  const int trials = model_trials(1500);
  int proofs = 0;
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    proofs +=
        expect_optimum_and_true_bounds(plain, trial % 2 == 0 ? std::optional(models.point()) : std::nullopt)
            ? 1
            : 0;
  }
  EXPECT_GT(proofs, trials / 4);
}

// Many more soft clauses than can hold, so that cores overlap and their counts are in further cores.
PlainModel crowded_maxsat_model(Variable size, std::uint32_t heaviest, Random& random) {
  PlainModel plain{std::vector<Domain>(size)};
  for (Variable clause = 0; clause < 8 * size; ++clause) {
    PlainModel::PlainRow row{{}, 1, kInfinity, random.below(20) == 0 ? 0.0 : 1.0 + random.below(heaviest)};
    for (const Variable v : random.permutation(size)) {
      if (row.terms.size() == 2) break;
      row.terms.push_back({random.coin() ? 1.0 : -1.0, {v}});
      row.lower += std::min(row.terms.back().coefficient, 0.0);
    }
    plain.rows.push_back(std::move(row));
  }
  return plain;
}

TEST_F(WithSatSolver, ProvesWeightedClauses) {
  for (int trial = 0; trial < model_trials(60); ++trial)
    ASSERT_TRUE(expect_optimum_and_true_bounds(crowded_maxsat_model(9, trial % 2 == 0 ? 1 : 30, random_)))
        << "trial " << trial;
}

// The other strategies would hide a bound that is too low, and an upper limit one that is too high.
TEST_F(WithSatSolver, CoresAloneRiseExactlyToTheOptimum) {
  for (int trial = 0; trial < model_trials(60); ++trial) {
    const PlainModel plain = crowded_maxsat_model(8, trial % 2 == 0 ? 1 : 9, random_);
    ClausesOfModel clauses =
        *ClausesOfModel::of(plain.build(), ClausesOfModel::SoftRows::priced, 100'000, {});
    SatRun run(solver_, clauses.formula(), {}, {});
    CoreGuidedSearch cores(run, increments_of(clauses.cost()));
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    long double best = kInfinity;
    while (!cores.is_unsatisfiable() && clauses.bound_back(cores.bound()).value->value() < best) {
      if (const std::optional<TruthValues> assignment = cores.step(1e9))
        best = std::min(best, plain.worth_of(clauses.back(*assignment)).objective());
    }
    ASSERT_EQ(cores.is_unsatisfiable(), !optimum);
    if (!optimum) continue;
    EXPECT_EQ(clauses.bound_back(cores.bound()).value->value(), optimum->objective()) << "trial " << trial;
  }
}

// No pigeon is without a hole unless its own literal says so.
TEST_F(WithSatSolver, ForgetsTheAssumptionsOfAQuestionThatWasDropped) {
  constexpr int kHoles = 7;
  Formula formula;
  std::vector<Literal> are_placed;
  std::vector<std::vector<Literal>> holes(kHoles);
  for (int pigeon = 0; pigeon <= kHoles; ++pigeon) {
    std::vector<Literal> clause{-are_placed.emplace_back(formula.add_variable())};
    for (std::vector<Literal>& hole : holes) clause.push_back(hole.emplace_back(formula.add_variable()));
    formula.add(clause);
  }
  for (const std::vector<Literal>& hole : holes) require_at_most_one(hole, formula);
  SatRun run(solver_, formula, {}, {});
  ASSERT_EQ(run.solve(are_placed, 1e5).ending, SatAnswer::Ending::unfinished);
  ASSERT_EQ(run.solve({are_placed[0]}, 1e12).ending, SatAnswer::Ending::satisfiable);
  SatAnswer answer;
  while (answer.ending == SatAnswer::Ending::unfinished) answer = run.solve(are_placed, 1e6);
  EXPECT_EQ(answer.core, are_placed);
}

TEST_F(WithSatSolver, FillsALatinSquareFromItsPenalties) {
  const PlainModel plain = latin_square_model(8, 0.3, random_);
  const IntegerModel model = plain.build();
  const std::optional<PenalizedModel> penalized = penalize(model, kInfinity, {});
  PresolvedViews views(penalized->qubo, SearchSettings{{kPresolve}});
  LoneMethod method("clause learning", views, views.given().default_solution());
  for (int slices = 0; slices < 20 && !method.advance(1e8).has_ended;) ++slices;
  EXPECT_TRUE(plain.worth_of(penalized->back(method.state.best().bits)).is_feasible);
  EXPECT_EQ(method.state.claim().status, Status::optimal);
}

}  // namespace
}  // namespace kiln
