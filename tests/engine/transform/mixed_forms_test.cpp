#include <gtest/gtest.h>

#include "engine/exact/mixed/dual_bound.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/transform/mixed/grid_model.hpp"
#include "engine/transform/mixed/indicator_form.hpp"
#include "engine/transform/mixed/integer_form.hpp"
#include "engine/transform/mixed/mip_of_program.hpp"
#include "engine/transform/mixed/real_elimination.hpp"
#include "engine/transform/mixed/separable_program.hpp"
#include "tests/engine/mixed_models.hpp"

namespace kiln {
namespace {

// Calls the function for each point of whole numbers in a box.
void for_each_whole_point(const Box& box, const std::function<void(const Point&)>& visit, Point point = {}) {
  if (point.size() == box.size()) return visit(point);
  const Interval range = box[point.size()];
  point.push_back(range.lower);
  for (; point.back() <= range.upper; ++point.back()) for_each_whole_point(box, visit, point);
}

Box ranges_of(const MixedModel& model) {
  Box box;
  for (const MixedVariable& variable : model.variables) box.push_back(variable.range());
  return box;
}

double small_whole(Random& random) { return static_cast<double>(random.below(7)) - 3; }

// Three bits and three integers, with one or two logical constraints of any kind.
MixedModel random_logical_model(Random& random) {
  MixedBuilder builder;
  for (int k = 0; k < 3; ++k) builder.add_variable(Domain::binary());
  for (int k = 0; k < 2; ++k) builder.add_variable(Domain{-1, 1});
  builder.add_variable(MixedVariable{{2, 3}, true, random.coin()});
  for (std::uint32_t left = 1 + random.below(2); left > 0; --left) {
    const std::vector<Variable> order = random.permutation(builder.size());
    const std::uint32_t kind = random.below(8);
    if (kind < 2) {
      builder.add_general_constraint({static_cast<GeneralConstraint::Function>(kind), 0, {1, 2}});
    } else if (kind < 4) {
      builder.add_general_constraint({static_cast<GeneralConstraint::Function>(kind),
                                      order[0],
                                      {order[1], order[2]},
                                      small_whole(random)});
    } else if (kind == 4) {
      builder.add_general_constraint({GeneralConstraint::Function::absolute_value, order[0], {order[1]}});
    } else if (kind == 5) {
      SpecialOrderedSet set{1 + random.below(2)};
      for (std::uint32_t k = 2 + random.below(3); k-- > 0;) set.members.push_back({1.0 * k, order[k]});
      builder.add_set(set);
    } else {
      Polynomial sum;
      for (int k = 0; k < 3; ++k) sum.add(small_whole(random), {order[k]});
      const double lower = small_whole(random) / 2;
      builder.add_row(sum, {lower, random.coin() ? kInfinity : lower + random.below(3)},
                      {random.below(3), random.coin(), kind == 7});
    }
  }
  return std::move(builder).build();
}

TEST(MixedForms, LogicalConstraintsAsRowsKeepJustTheFeasiblePoints) {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const MixedModel model = random_logical_model(random);
    const IndicatorForm form(model);
    const IntegerForm integers(form.model());
    ASSERT_FALSE(integers.has_multiplied_rows());
    for_each_whole_point(ranges_of(model), [&](const Point& point) {
      if (!evaluated(model, point).is_feasible()) return;
      EXPECT_TRUE(evaluated(integers.model(), values_of(form.forward(point))).is_feasible()) << trial;
    });
    for_each_whole_point(ranges_of(form.model()), [&](const Point& point) {
      if (!evaluated(integers.model(), values_of(point)).is_feasible()) return;
      EXPECT_TRUE(evaluated(model, form.back(point)).is_feasible()) << trial;
    });
  }
}

TEST(MixedForms, NoBigMIsMadeUpWhereTheBoundsGiveNone) {
  MixedProgram program;
  program.linear.add_column(0, 0, 1, true);
  program.linear.add_column(1, 0, kInfinity, false);
  program.add_row({{1, 1}}, {-kInfinity, 2}, {0});
  const Box box = box_of(program.linear);
  EXPECT_TRUE(ClampedProgram::of(program, box, {kInfinity, 1e5})->program().indicators.at(0).exists());
  // No solution that is as good as one of 10 violates the row by more than 8.
  const MixedProgram with_cutoff = ClampedProgram::of(program, box, {10, 1e5})->program();
  EXPECT_FALSE(with_cutoff.indicators.at(0).exists());
  EXPECT_NEAR(with_cutoff.linear.entry_values.at(1), 8, 1e-9);
}

// 3 a + 5 b + over - under = 4, 2 t = a + b, and t <= 0.75. The objective is 2 over + 3 under - t.
TEST(MixedForms, SlacksAndDefinedRealsAreEliminated) {
  MixedBuilder builder;
  const Variable a = builder.add_variable(Domain::binary());
  const Variable b = builder.add_variable(Domain::binary());
  const Variable over = builder.add_variable(MixedVariable());
  const Variable under = builder.add_variable(MixedVariable());
  const Variable t = builder.add_variable(MixedVariable{{0, 0.75}});
  Polynomial sum;
  for (const auto& [coefficient, v] : {std::pair(3, a), {5, b}, {1, over}, {-1, under}})
    sum.add(coefficient, {v});
  builder.add_row(sum, {4, 4});
  for (const auto& [coefficient, v] : {std::pair(1, a), {1, b}, {-2, t}}) sum.add(coefficient, {v});
  builder.add_row(sum, {0, 0});
  for (const auto& [cost, v] : {std::pair(2, over), {3, under}, {-1, t}}) builder.add_to_objective(cost, {v});
  const MixedModel model = std::move(builder).build();
  const RealElimination elimination(model, {});
  ASSERT_FALSE(elimination.model().has_reals());
  for (const auto& [bits, objective] : {std::pair<Point, double>({0, 0}, 8), {{1, 0}, 1.5}, {{0, 1}, 2.5}}) {
    EXPECT_EQ(evaluated(elimination.model(), bits).score(), (Score{0, objective}));
    EXPECT_EQ(evaluated(model, elimination.back(bits)).score(), (Score{0, objective}));
  }
  EXPECT_FALSE(evaluated(elimination.model(), {1, 1}).is_feasible());
}

TEST(MixedForms, ASeparableProgramHasTheSameObjective) {
  Random random(2);
  // The last is too large and too sparse for eigenvectors.
  for (const int size : {2, 3, 8, 20, 300}) {
    MixedProgram program;
    Point point;
    for (int column = 0; column < size; ++column) {
      const bool is_bit = column % 7 == 2;
      program.linear.add_column(random.gaussian(), is_bit ? 0 : -2, 1, is_bit);
      point.push_back(program.nearest(column, random.gaussian()));
      program.products.push_back({column, column, size % 2 == 0 ? 9 : random.gaussian()});
      if (column > 0) program.products.push_back({column - 1, column, random.gaussian()});
    }
    const SeparableProgram separable(program);
    const MixedProgram& own = separable.program();
    const Point longer = separable.forward(point);
    EXPECT_NEAR(own.objective_at(longer), program.objective_at(point), 1e-9);
    EXPECT_TRUE(size % 2 == 1 || !separable.has_concave_squares());
    for (const auto& square : own.products) EXPECT_EQ(square.first, square.second);
    for (int row = 0; row < own.linear.row_count(); ++row)
      EXPECT_TRUE(!own.indicators[row].enforces_row_at(longer) ||
                  own.excess_of(row, own.activity_at(row, longer)) < 1e-12);
  }
}

TEST(MixedForms, OnlyRealsThatAreLikelyToBeWholeGetAGrid) {
  const auto step_for = [](double coefficient, double limit) {
    MixedBuilder builder;
    Polynomial sum;
    sum.add(2, {builder.add_variable(MixedVariable())});
    sum.add(coefficient, {builder.add_variable(MixedVariable())});
    builder.add_row(sum, {limit, kInfinity});
    return natural_step(std::move(builder).build());
  };
  EXPECT_EQ(step_for(-2, 6), 1);
  EXPECT_EQ(step_for(2, 0.5), 0.01);
  EXPECT_EQ(step_for(3, 6), std::nullopt);
}

// The least of x + 2 y with x + y >= 3 and x <= 1 is 5.
TEST(MixedForms, NoMultipliersGiveABoundAboveTheOptimum) {
  LinearProgram program;
  program.add_entry(program.add_column(1, 0, 1, false), 1);
  program.add_entry(program.add_column(2, 0, kInfinity, false), 1);
  program.end_row(3, kInfinity);
  for (const auto& [dual, bound] : {std::pair(2.0, 5.0), {1, 3}, {-1, 0}, {2.001, -kInfinity}})
    EXPECT_EQ(dual_bound(program, std::vector{dual}), bound);
}

}  // namespace
}  // namespace kiln
