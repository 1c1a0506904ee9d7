#include "engine/search/model/dive.hpp"

#include "tests/engine/combinatorial_models.hpp"

namespace kiln {
namespace {

Values next_dive(Dives& dives) {
  for (;;) {
    if (std::optional<Values> values = dives.step()) return *values;
  }
}

bool finds_a_feasible_solution(const PlainModel& plain, Dives& dives, int most_dives) {
  for (int dive = 0; dive < most_dives; ++dive) {
    const Values values = next_dive(dives);
    for (Variable v = 0; v < values.size(); ++v) EXPECT_TRUE(plain.domains[v].contains(values[v]));
    if (plain.worth_of(values).is_feasible) return true;
  }
  return false;
}

TEST(Dives, EndWithinTheDomainsAndFindWhatIsFeasible) {
  Random random(41);
  for (int trial = 0; trial < model_trials(500); ++trial) {
    const PlainModel plain = combinatorial_model(random);
    const IntegerModel model = plain.build();
    Dives dives(model, trial);
    ASSERT_EQ(finds_a_feasible_solution(plain, dives, 20), plain.optimum().has_value()) << trial;
  }
}

TEST(Dives, CompleteALatinSquare) {
  Random random(42);
  const PlainModel plain = latin_square_model(14, 0.4, random);
  const IntegerModel model = plain.build();
  Dives dives(model, 1);
  EXPECT_TRUE(finds_a_feasible_solution(plain, dives, 20));
}

}  // namespace
}  // namespace kiln
