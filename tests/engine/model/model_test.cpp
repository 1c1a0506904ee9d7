#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/model/propagation.hpp"
#include "engine/model/row_forms.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {

TEST(ModelBuilder, KeepsDigitsThatADoubleCannotHold) {
  ModelBuilder builder;
  const Variable x = builder.add_variable(Domain::binary());
  const Variable s = builder.add_variable(Domain::spin());
  Polynomial sum;
  sum.add(0x1p70, {x, x});
  sum.add(1, {s, x, s});
  sum.add(-0x1p70, {s, s});
  builder.add_row(sum, {-kInfinity, 0});
  const IntegerModel model = std::move(builder).build();
  EXPECT_EQ(model.row(0).terms.size(), 1);
  EXPECT_EQ(evaluated(model, {1, -1}).violation, 1);
  EXPECT_EQ(evaluated(model, {0, 1}).violation, 0);
}

TEST(ModelBuilder, NamesWhatIsWrong) {
  ModelBuilder builder;
  Polynomial sum;
  EXPECT_TRUE(mentions(error_of([&] { builder.add_variable(Domain::between(0.2, 0.8), "n"); }),
                       "between the bounds of n"));
  EXPECT_TRUE(mentions(error_of([&] { builder.add_to_objective(1, {0}); }), "variable 0 is out of range"));
  EXPECT_TRUE(mentions(error_of([&] { builder.add_to_objective(NAN, {}); }), "NaN"));
  EXPECT_TRUE(mentions(error_of([&] { builder.add_row(sum, {2, 1}); }), "above the upper"));
  EXPECT_TRUE(mentions(error_of([&] { builder.add_row(sum, RowLimits::soft(0, 1, -1, 0)); }), "weight"));
}

TEST(Claim, ASolutionThatBeatsABoundDisprovesIt) {
  const Solution feasible{.energy = 5};
  const Solution violated{.energy = 5, .violation = 1};
  const auto claim = [](const Solution& best, Bound bound, double tolerance = 0) {
    BestBounds bounds;
    bounds.offer({bound, "a method", tolerance});
    return claim_for(best, bounds);
  };
  EXPECT_EQ(claim(feasible, 4.75, 0.25).bound, 5);
  EXPECT_EQ(claim(feasible, 4.5, 0.25).status, Status::feasible);
  EXPECT_EQ(claim(feasible, 5).status, Status::optimal);
  EXPECT_EQ(claim(feasible, 4).status, Status::feasible);
  EXPECT_EQ(claim(violated, 5).status, Status::unknown);
  EXPECT_EQ(claim(violated, kInfinity).status, Status::infeasible);
  for (const double bound : {6.0, kInfinity}) {
    EXPECT_EQ(claim(feasible, bound).status, Status::feasible);
    EXPECT_FALSE(claim(feasible, bound).bound);
  }
  EXPECT_LT(claim(feasible, Energy(4) - 1e-30).bound_as_double(), 4);
}

TEST(Propagation, AndTheObjectiveBoundCutOffNoFeasibleSolution) {
  RandomModels models(11);
  int narrowed = 0;
  for (int trial = 0; trial < model_trials(3000); ++trial) {
    const PlainModel plain = models.next();
    const IntegerModel model = plain.build(trial % 3);
    std::vector<Domain> domains = model.domains();
    const bool can_hold = Propagator(model).propagate(domains);
    narrowed += can_hold && domains != model.domains() ? 1 : 0;
    const Bound bound = can_hold ? ObjectiveBound(model).within(domains) : std::nullopt;
    plain.for_each_point([&](const Values& values) {
      if (!plain.worth_of(values).is_feasible) return;
      ASSERT_TRUE(can_hold) << trial;
      for (Variable v = 0; v < model.size(); ++v) ASSERT_TRUE(domains[v].contains(values[v])) << trial;
      ASSERT_LE(bound, evaluated(model, values).energy) << trial;
    });
  }
  EXPECT_GT(narrowed, model_trials(1000));
}

TEST(Propagation, DerivesMissingBoundsFromLinearAndQuadraticRows) {
  const std::vector<Domain> unbounded{Domain::between(1, kInfinity), Domain::between(2, kInfinity),
                                      Domain::between(-kInfinity, kInfinity)};
  const PlainModel plain{
      unbounded,
      {},
      {{{{3, {0}}, {4, {1}}}, -kInfinity, 801}, {{{1, {0, 1}}, {1, {2, 2}}}, -kInfinity, 102}}};
  const IntegerModel model = plain.build();
  std::vector<Domain> domains = unbounded;
  ASSERT_TRUE(Propagator(model).propagate(domains));
  EXPECT_EQ(domains, (std::vector<Domain>{{1, 51}, {2, 102}, {-10, 10}}));
}

TEST(RowForms, AgreeWithTheRowsOwnViolations) {
  RandomModels models(12);
  std::map<std::string, int> found;
  for (int trial = 0; trial < model_trials(6000); ++trial) {
    const IntegerModel model = models.next().build();
    for (std::uint32_t k = 0; k < model.row_count(); ++k) {
      const Row row = model.row(k);
      const Values values = models.point();
      const bool holds = violation_of(model, row, values) == 0;
      const auto is_within = [](double sum, auto limits) {
        return limits.lower <= sum && sum <= limits.upper;
      };
      if (const auto limits = whole_limits(model, row)) {
        ++found["whole"];
        ASSERT_EQ(is_within(activity_of(model, row.terms, values).value(), *limits), holds) << trial;
      }
      if (const auto scaled = scaled_to_whole_numbers(model, row)) {
        ++found["scaled"];
        double sum = 0;
        for (std::size_t at = 0; at < row.terms.size(); ++at)
          sum += static_cast<double>(scaled->coefficients[at] * values[row.terms[at].variable]);
        ASSERT_TRUE(!holds || is_within(sum, scaled->limits)) << trial;
      }
      if (const auto pair = as_forbidden_pair(model, row)) {
        ++found["pair"];
        ASSERT_EQ(values[pair->first] != pair->first_value || values[pair->second] != pair->second_value,
                  holds)
            << trial;
      }
      if (const auto count = as_count(model, row)) {
        ++found["count"];
        double set = 0;
        for (const ModelTerm& term : row.terms) set += static_cast<double>(values[term.variable]);
        ASSERT_EQ(is_within(set, *count), holds) << trial;
      }
    }
  }
  EXPECT_EQ(found.size(), 4);
}

}  // namespace kiln
