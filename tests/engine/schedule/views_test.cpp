#include "engine/model/evaluation.hpp"
#include "engine/model/model_builder.hpp"
#include "engine/qubo/enumeration.hpp"
#include "engine/solver.hpp"
#include "engine/transform/clamp/clamped_model.hpp"
#include "tests/engine/method_harness.hpp"
#include "tests/engine/search/sample_problems.hpp"

namespace kiln {
namespace {

template <class Transformation>
constexpr bool kPassesBounds = requires(const Transformation& each) {
  each.bound_back(ProvedBound());
};
static_assert(kPassesBounds<PresolvedModel> && kPassesBounds<PenalizedModel>);
static_assert(!kPassesBounds<ClampedModel> && !kPassesBounds<RecoveredObjective> &&
              !kPassesBounds<PreparedQubo>);

// The QUBO as the objective of a model, with at most `most_set` of its first bits set if that is given.
IntegerModel with_objective(const Qubo& qubo, std::optional<double> most_set = {}) {
  ModelBuilder builder;
  while (builder.size() < qubo.size()) builder.add_variable(Domain::binary());
  for (const auto& [i, j, weight] : qubo.terms()) builder.add_to_objective(weight, {i, j});
  builder.add_to_objective(1000, {});
  if (most_set) {
    Polynomial sum;
    for (Variable v = 0; v < qubo.size() / 2; v += 2) sum.add(1 + v % 3, {v});
    builder.add_row(sum, {-kInfinity, *most_set});
  }
  return std::move(builder).build();
}

// Groups of four bits, of which penalties ask for exactly one.
Qubo one_hot_qubo(Variable groups, Random& random) {
  std::vector<Term> terms = random_terms(4 * groups, 0.15, random, 1, 5);
  for (Variable a = 0; a < 4 * groups; ++a) {
    terms.push_back({a, a, -100});
    for (Variable b = a / 4 * 4; b < a; ++b) terms.push_back({b, a, 200});
  }
  return {4 * groups, std::move(terms)};
}

TEST(Views, AModelWithoutRowsHasThoseOfItsQubo) {
  Random random(58);
  for (const auto& [name, make] : model_makers()) {
    const Qubo qubo = make(random, 1, SlackCode::binary).compile(random);
    const IntegerModel model = with_objective(qubo);
    const PresolvedViews plain(qubo, SearchSettings{{kPresolve}});
    const PresolvedViews disguised(model, SearchSettings{{kPresolve}});
    ASSERT_TRUE(disguised.is_qubo() && disguised.has(View::model)) << name;
    EXPECT_EQ(disguised.model().row_count(), plain.model().row_count()) << name;
    const Solution found = evaluated(plain.model(), plain.model().default_values());
    EXPECT_EQ(disguised.back(View::model, found).energy, plain.back(View::model, found).energy + 1000)
        << name;
  }
}

TEST(Views, PenaltiesInAnObjectiveBecomeRowsBesideTheGivenOnes) {
  Random random(59);
  const IntegerModel model = with_objective(one_hot_qubo(8, random), 5);
  const PresolvedViews views(model, SearchSettings{{kPresolve}});
  EXPECT_EQ(views.exact_model().row_count(), 1);
  EXPECT_EQ(views.model().row_count(), 9);
  for (int trial = 0; trial < 50; ++trial) {
    const Solution given = evaluated(model, ModelWithoutRows::forward(random.bits(model.size())));
    EXPECT_EQ(views.forward(View::model, given).score(), given.score());
    EXPECT_EQ(views.back(View::model, views.forward(View::model, given)).values, given.values);
  }
  EXPECT_EQ(views.bound_back(View::model, {Energy(5)}, {}).value, std::nullopt);
  EXPECT_EQ(views.bound_back(View::exact_model, {Energy(5)}, {}).value, Energy(5));
}

TEST(Views, ProofsThroughRecoveryAgreeWithEnumeration) {
  Random random(60);
  for (int trial = 0; trial < 12; ++trial) {
    const Qubo qubo = one_hot_qubo(5, random);
    const IntegerModel model = with_objective(qubo);
    SolverSettings settings;
    settings.search = {{kPresolve, "mip", "odd cycles", "semidefinite programming"}, 0, true};
    const RunResult result =
        trial % 2 == 0 ? minimise(qubo, TabuSampler(), settings) : minimise(model, TabuSampler(), settings);
    EXPECT_TRUE(result.proved_optimal());
    EXPECT_EQ(result.claim.bound, enumerate_best(qubo, 1).front().energy + trial % 2 * 1000);
  }
}

}  // namespace
}  // namespace kiln
