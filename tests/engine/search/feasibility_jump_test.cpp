#include "engine/model/evaluation.hpp"
#include "engine/search/model/state/jump_scores.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/method_harness.hpp"

namespace kiln {
namespace {

double weighted_objective_and_violation(const LinearRows& rows, const std::vector<double>& weights,
                                        double objective_weight, const Values& values) {
  double total = 0;
  for (Variable v = 0; v < values.size(); ++v)
    total += objective_weight * rows.costs[v] * static_cast<double>(values[v]);
  for (std::uint32_t k = 0; k < weights.size(); ++k) {
    double activity = 0;
    for (const auto [v, coefficient] : rows.row(k)) activity += coefficient * static_cast<double>(values[v]);
    total += weights[k] * std::max({rows.limits[k].lower - activity, activity - rows.limits[k].upper, 0.0});
  }
  return total;
}

TEST(JumpScores, FollowEveryJumpAndEveryWeight) {
  Random random(420);
  for (int trial = 0; trial < model_trials(200); ++trial) {
    PlainModel plain = combinatorial_model(random);
    std::erase_if(plain.rows, [](const PlainModel::PlainRow& row) {
      return std::ranges::any_of(row.terms, [](const auto& term) { return term.factors.size() > 1; });
    });
    const IntegerModel model = plain.build();
    const LinearRows rows(model);
    JumpScores scores(rows, model.default_values());
    std::vector<double> weights(rows.limits.size(), 1);
    double objective_weight = 0;
    for (int step = 0; step < 40 && !weights.empty(); ++step) {
      scores.jump(random.below(model.size()));
      const std::uint32_t row = random.below(weights.size());
      scores.raise_weight(row, 2);
      weights[row] += 2;
      if (step % 8 == 7) scores.raise_objective_weight(1);
      objective_weight += step % 8 == 7 ? 1 : 0;

      ASSERT_EQ(scores.violated().empty(), plain.worth_of(scores.values()).is_feasible);
      for (Variable v = 0; v < model.size(); ++v) {
        Values after = scores.values();
        after[v] += static_cast<std::int64_t>(scores.change_of(v));
        ASSERT_TRUE(model.domain(v).contains(after[v]));
        const double gain =
            weighted_objective_and_violation(rows, weights, objective_weight, scores.values()) -
            weighted_objective_and_violation(rows, weights, objective_weight, after);
        ASSERT_NEAR(scores.gain_of(v), gain, 1e-9);
        ASSERT_TRUE(gain < 1e-6 || scores.promising().contains(v));
      }
    }
  }
}

// The work is counted, so this is no timed test.
TEST(FeasibilityJump, NeedsWorkInProportionToTheModel) {
  const auto work_until_feasible = [](Variable size) {
    Random random(421);
    PlainModel plain{std::vector<Domain>(size, Domain{0, 1000})};
    for (Variable row = 0; row < size; ++row) {
      plain.rows.push_back({{{3, {row}}, {2, {random.below(size)}}, {-1, {random.below(size)}}},
                            500.0 + random.below(500),
                            1500});
    }
    const IntegerModel model = plain.build();
    PresolvedViews views(model, SearchSettings{{kPresolve}});
    LoneMethod search("feasibility jump", views, evaluated(model, model.default_values()));
    Work work = 0;
    while (!search.state.best().is_feasible() && work < 1e10) work += search.advance(1e3 * size).work;
    EXPECT_TRUE(plain.worth_of(search.state.best().values).is_feasible);
    return work;
  };
  EXPECT_LT(work_until_feasible(8000), 20 * work_until_feasible(1000));
}

}  // namespace
}  // namespace kiln
