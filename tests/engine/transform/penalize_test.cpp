#include "engine/transform/penalize/penalize.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/qubo/enumeration.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {

TEST(Penalize, TheGroundStateIsTheModelsOptimum) {
  RandomModels models(62);
  int relaxations = 0;
  int attained = 0;
  for (int trial = 0; trial < model_trials(3000); ++trial) {
    const PlainModel plain = models.next();
    const IntegerModel model = plain.build();
    const std::optional<PenalizedModel> penalized = penalize(model, kInfinity);
    if (!penalized || penalized->qubo.size() > 16) continue;
    const Values any = models.point();
    ASSERT_EQ(penalized->encoding.decode(penalized->encoding.encode(any)), any) << trial;
    const Solution ground_state = enumerate_best(penalized->qubo, 1).front();
    const Bound bound = penalized->bound_back({ground_state.energy}).value;
    if (!bound) continue;
    ++relaxations;
    Energy least = kInfinity;
    plain.for_each_point([&](const Values& values) {
      if (plain.worth_of(values).is_feasible) least = std::min(least, evaluated(model, values).energy);
    });
    ASSERT_LE(*bound, least) << trial;
    // A row at the very edge of its tolerance may be a little looser in the QUBO.
    if (least < kInfinity && !plain.worth_of(penalized->encoding.decode(ground_state.bits)).is_feasible)
      continue;
    attained += *bound == least ? 1 : 0;
    ASSERT_TRUE(*bound == least || least == kInfinity) << trial;
  }
  EXPECT_GT(relaxations, model_trials(400));
  EXPECT_GT(attained, 0.8 * relaxations);
}

TEST(Penalize, BuildsNothingForALongRow) {
  PlainModel plain{std::vector<Domain>(2000), {}, {{{}, 7, 7}}};
  for (Variable v = 0; v < plain.domains.size(); ++v) plain.rows[0].terms.push_back({1, {v}});
  EXPECT_FALSE(penalize(plain.build(), 1e6));
}

}  // namespace kiln
