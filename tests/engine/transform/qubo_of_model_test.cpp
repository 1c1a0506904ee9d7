#include "engine/transform/penalize/qubo_of_model.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/qubo/enumeration.hpp"
#include "engine/transform/clamp/neighbourhoods.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {
namespace {

// Small whole numbers keep the slack short enough to enumerate. Soft rows are clauses, as in files.
PlainModel model_of_small_numbers(Random& random) {
  PlainModel plain;
  const bool has_integers = random.coin();
  for (int left = has_integers ? 3 : 5; left > 0; --left) {
    const std::int64_t lower = has_integers ? static_cast<std::int64_t>(random.below(3)) - 1 : 0;
    plain.domains.push_back({lower, lower + 1 + (has_integers ? random.below(3) : 0)});
  }
  const auto sum = [&](std::size_t terms, std::size_t degree, std::uint32_t largest) {
    PlainModel::PlainSum all(terms);
    for (auto& term : all) {
      term = {(1.0 + random.below(largest)) * (random.below(3) == 0 ? -1 : 1),
              std::vector<Variable>(1 + random.below(degree))};
      for (Variable& v : term.factors) v = random.below(plain.domains.size());
    }
    return all;
  };
  plain.objective = sum(6, 1 + random.below(has_integers ? 3 : 5), 9);
  const double unit = random.coin() ? 1 : 0.1;
  for (auto& term : plain.objective) term.coefficient *= unit;
  for (std::size_t rows = 1 + random.below(3); rows > 0; --rows) {
    const double bound = random.below(4);
    const std::uint32_t sense = random.below(4);
    plain.rows.push_back({sum(2 + random.below(3), random.below(4) == 0 ? 2 : 1, 1 + random.below(3)),
                          sense == 0 ? -kInfinity : bound,
                          sense == 1 ? kInfinity : bound + (sense == 2 ? 1 : 0)});
  }
  if (!has_integers && random.coin())
    plain.rows.push_back({{{1, {0}}, {-1, {2}}, {1, {3}}}, 0, kInfinity, 1.0 + random.below(20)});
  return plain;
}

}  // namespace

TEST(QuboOfModel, EachGroundStateIsAnOptimumOfTheModel) {
  Random random(81);
  int compared = 0;
  for (int trial = 0; trial < model_trials(6000); ++trial) {
    const PlainModel plain = model_of_small_numbers(random);
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    if (!optimum) continue;
    const IntegerModel model = plain.build();
    // The optimum itself gives the smallest penalties.
    std::optional<Energy> known;
    plain.for_each_point([&](const Values& values) {
      const PlainModel::Worth worth = plain.worth_of(values);
      if (worth.is_feasible && worth.above(*optimum) == 0 && trial % 4 != 0)
        known = evaluated(model, values).energy;
    });
    const QuboOfModel converted(model, model.domains(), {known}, {});
    if (converted.qubo().size() > 16) continue;
    ++compared;
    const std::vector<Solution> lowest = enumerate_best(converted.qubo(), 8);
    for (const Solution& state : lowest) {
      if (state.energy > lowest[0].energy + 1e-9) break;
      const Values values = converted.back(state.bits);
      ASSERT_TRUE(plain.worth_of(values).is_feasible) << trial;
      ASSERT_NEAR(plain.worth_of(values).objective(), optimum->objective(), 1e-9) << trial;
      ASSERT_NEAR((state.energy + converted.constant()).value(), optimum->objective(), 1e-9) << trial;
      ASSERT_NEAR(converted.qubo().energy(converted.forward(values)).value(), state.energy.value(), 1e-9)
          << trial;
    }
  }
  EXPECT_GT(compared, model_trials(2000));
}

TEST(QuboOfModel, RowsThatOneStepRepairsGetSmallPenalties) {
  const PlainModel knapsack{
      std::vector<Domain>(4),
      {{-7, {0}}, {-9, {1}}, {-13, {2}}, {-11, {3}}},
      {{{{3, {0}}, {4, {1}}, {5, {2}}, {7, {3}}}, -kInfinity, 7}, {{{1, {0}}, {1, {1}}}, -kInfinity, 1}}};
  const QuboOfModel converted(knapsack.build(), knapsack.domains, {}, {});
  EXPECT_EQ(converted.penalties(), (std::vector<double>{14, 10}));
  EXPECT_EQ(converted.slack_bits(), 3U);
}

TEST(QuboOfModel, RoundingLetsNothingInfeasibleIn) {
  Random random(82);
  for (int trial = 0; trial < 50; ++trial) {
    PlainModel plain{std::vector<Domain>(6), {}, {{}}};
    const double sign = random.coin() ? 1 : -1;
    for (Variable v = 0; v < 6; ++v) {
      plain.objective.push_back({-random.uniform(), {v}});
      plain.rows[0].terms.push_back({sign * random.uniform(), {v}});
    }
    (sign > 0 ? plain.rows[0].upper : plain.rows[0].lower) = sign * (1 + random.uniform());
    const QuboOfModel converted(plain.build(), plain.domains, {std::nullopt, std::nullopt, 16}, {});
    EXPECT_TRUE(plain.worth_of(converted.back(enumerate_best(converted.qubo(), 1)[0].bits)).is_feasible)
        << trial;
  }
}

TEST(ClampedModel, ANeighbourhoodHasTheWorthOfWhatItStandsFor) {
  RandomModels models(83);
  Random random(84);
  for (int trial = 0; trial < model_trials(2000); ++trial) {
    const IntegerModel model = models.next().build();
    const Solution centre = evaluated(model, models.point());
    const ClampedModel part(model, Neighbourhoods(model).around(centre, 1 + random.below(4), random));
    ASSERT_EQ(part.back(part.forward(centre.values)), centre.values) << trial;
    const Solution inside = evaluated(part.model(), part.forward(models.point()));
    const Solution outside = evaluated(model, part.back(inside.values));
    check_domains(model, outside.values);
    ASSERT_NEAR(inside.energy.value(), outside.energy.value(), 1e-9 * (1 + std::abs(outside.energy.value())))
        << trial;
    if (centre.is_feasible()) {
      ASSERT_EQ(inside.is_feasible(), outside.is_feasible()) << trial;
    }
  }
}

}  // namespace kiln
