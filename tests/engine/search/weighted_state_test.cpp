#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/search/model/repair_chain.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {

// With full weights on soft rows and none on hard ones, a move's cost is its change of the objective.
TEST(WeightedState, PricesMovesOfAnyDegreeAsTheModelDoes) {
  RandomModels models(31);
  Random random(32);
  for (int trial = 0; trial < model_trials(1500); ++trial) {
    const PlainModel plain = models.next();
    const IntegerModel model = plain.build();
    const CompiledModel compiled(model, Origin::given, {});
    const auto is_plain = [](const PricedRow& row) { return row.kind != PricedRow::Kind::tabled; };
    if (compiled.searched.empty() || !std::all_of(compiled.rows.begin(), compiled.rows.end(), is_plain))
      continue;
    WeightedState state(compiled);
    for (std::uint32_t k = 0; k < compiled.rows.size(); ++k)
      state.set_weight(k, compiled.rows[k].is_hard ? 0 : 1e300);
    const auto truth = [&] { return evaluated(model, compiled.completed(state.values())); };
    // Rounding, and the tolerance within which a soft row costs nothing.
    double margin = 1e-14 * (std::abs(model.constant().value()) + std::abs(truth().energy.value())) +
                    1e-9 * hard_row_penalty(model) + 1e-9 * objective_spread(model, model.domains());
    for (const PlainModel::PlainRow& row : plain.rows)
      margin += 1e-5 * (row.linear_cost + 1e4 * row.quadratic_cost);
    const double first_energy = truth().energy.value() - state.energy();
    RepairChain chain(state, random);
    for (int move = 0; move < 40; ++move) {
      const Solution before = truth();
      chain.build(random.coin() ? -kInfinity : 0);
      ASSERT_NEAR(state.cost(), (truth().energy - before.energy).value(), margin) << trial;
      random.coin() ? state.keep_move() : state.undo_move();
      ASSERT_NEAR(first_energy + state.energy(), truth().energy.value(), margin) << trial;
      ASSERT_NEAR(state.hard_violation(), truth().violation, 5 + 1e-12 * truth().violation) << trial;
    }
  }
}

TEST(WeightedState, ABigCoefficientLeavesNoTraceOnASmallOne) {
  const PlainModel plain{{{0, 1000}, {}, {}},
                         {{1, {0, 1}}, {1, {1, 2}}},
                         {{{{3.141593, {0}}, {-1e13, {1}}, {0.1, {2}}}, -kInfinity, 0}}};
  const IntegerModel model = plain.build();
  const CompiledModel compiled(model, Origin::given, {});
  WeightedState state(compiled);
  const auto move_to = [&](Variable v, std::int64_t value) {
    if (state.values()[v] != value) state.set(v, value);
    state.keep_move();
  };
  Random random(33);
  for (int move = 0; move < 1000; ++move) {
    const Variable v = random.below(3);
    move_to(v, random.below(v == 0 ? 1001 : 2));
  }
  for (Variable v = 0; v < 3; ++v) move_to(v, 0);
  EXPECT_NEAR(state.activity(0), 0, 1e-15);
}

TEST(Moves, SetAWideIntegerInOneStep) {
  // x^2 - 1234568 x is least at 617284. The rows allow y up to 333333, and z up to 1000.
  const PlainModel plain{std::vector<Domain>(3, {0, 1'000'000'000}),
                         {{1, {0, 0}}, {-1234568, {0}}, {1, {1, 2}}},
                         {{{{3, {1}}}, -kInfinity, 1e6}, {{{1, {2, 2}}}, -kInfinity, 1e6}}};
  const IntegerModel model = plain.build();
  const CompiledModel compiled(model, Origin::given, {});
  WeightedState state(compiled);
  Random random(34);
  EXPECT_EQ(jump_value(state, 0), 617284);
  EXPECT_EQ(lift_value(state, 1, true), 333333);
  EXPECT_EQ(tight_move(state, compiled.columns[1].first, 1e6, Overshoot::allowed, random).value, 333334);
  EXPECT_EQ(tight_move(state, compiled.columns[2].first, 1e6 + 1, Overshoot::avoided, random).value, 1000);
  EXPECT_FALSE(tight_move(state, compiled.columns[1].first, -1, Overshoot::allowed, random));
}

}  // namespace kiln
