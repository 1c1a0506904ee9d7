#include "engine/model/trailed_domains.hpp"

#include "tests/engine/combinatorial_models.hpp"

namespace kiln {

TEST(TrailedDomains, CutOffNoSolutionAndUndoEverything) {
  RandomModels models(31);
  Random random(32);
  int failures = 0;
  int consequences = 0;
  for (int trial = 0; trial < model_trials(1000); ++trial) {
    const PlainModel plain = trial % 2 == 0 ? models.next() : combinatorial_model(random);
    const IntegerModel model = plain.build();
    std::vector<Values> solutions;
    plain.for_each_point([&](const Values& values) {
      if (plain.worth_of(values).is_feasible) solutions.push_back(values);
    });
    TrailedDomains trail(model, model.domains(), hard_rows_of(model));
    bool can_hold = trail.propagate_all_rows();
    for (const Variable v : random.permutation(model.size())) {
      if (!can_hold) break;
      const Domain& domain = trail.domains()[v];
      const std::int64_t value = domain.lower + domain.step * random.below(domain.steps() + 1);
      const std::size_t before = trail.narrowings().size();
      can_hold = trail.narrow(v, {value, value, domain.step});
      consequences += trail.narrowings().size() > before + 1 ? 1 : 0;
      std::erase_if(solutions, [&](const Values& values) { return values[v] != value; });
      for (const Values& values : solutions) {
        for (Variable other = 0; other < model.size(); ++other)
          ASSERT_TRUE(trail.domains()[other].contains(values[other])) << trial;
      }
    }
    ASSERT_TRUE(can_hold || solutions.empty()) << trial;
    // With whole numbers, no violated row goes unnoticed.
    ASSERT_TRUE(trial % 2 == 0 || can_hold == !solutions.empty()) << trial;
    failures += can_hold ? 0 : 1;
    trail.undo({});
    ASSERT_EQ(trail.domains(), model.domains());
  }
  EXPECT_GT(failures, model_trials(100));
  EXPECT_GT(consequences, model_trials(200));
}

}  // namespace kiln
