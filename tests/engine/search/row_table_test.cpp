#include "engine/search/model/state/row_table.hpp"

#include "engine/model/evaluation.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {
namespace {

std::optional<RowTable> table_for(const IntegerModel& model, const Bits& is_private,
                                  TableAllowance& allowance) {
  return RowTable::of(model, model.row(0), *whole_limits(model, model.row(0)), is_private, allowance, {});
}

TEST(RowTable, GivesTheBestPrivateVariablesForEachActivity) {
  Random random(70);
  for (int trial = 0; trial < 60; ++trial) {
    PlainModel plain{{{-1, 1}, {}, Domain::spin(), {-2, 3}, {}, {1, 3}}};
    const double lower = random.below(15);
    plain.rows = {{{},
                   trial % 5 == 0 ? -kInfinity : lower,
                   lower + trial % 2,
                   trial % 3 == 0 ? 0.0 : 0.5,
                   trial % 3 == 2 ? 50.0 : 0}};
    for (Variable v = 0; v < plain.domains.size(); ++v) {
      if (v >= 2) plain.objective.push_back({static_cast<double>(random.below(41)) - 20, {v}});
      plain.rows[0].terms.push_back({(1.0 + random.below(9)) * (random.below(3) == 0 ? -1 : 1), {v}});
    }
    const IntegerModel model = plain.build();
    TableAllowance allowance({});
    const RowTable table = *table_for(model, {0, 0, 1, 1, 1, 1}, allowance);
    plain.for_each_point([&](const Values& other) {
      Values values = other;
      table.set_private_variables(values);
      const Solution best = evaluated(model, values);
      const Solution rival = evaluated(model, other);
      ASSERT_TRUE(!rival.is_feasible() || best.score() <= rival.score()) << trial;
      const auto shared =
          static_cast<std::int64_t>(activity_of(model, model.row(0).terms.first(2), values).value());
      const RowTable::Entry entry = table.entries()[shared - table.lowest_shared()];
      ASSERT_EQ(entry.violation, violation_of(model, model.row(0), values)) << trial;
      ASSERT_EQ(entry.cost + model.row(0).cost_of(entry.violation), best.energy) << trial;
    });
  }
}

TEST(RowTable, AllTablesShareOneAllowance) {
  PlainModel plain{std::vector<Domain>(50), {}, {{{}, -kInfinity, 2000}}};
  for (Variable v = 0; v < 50; ++v) plain.rows[0].terms.push_back({100.0 + v, {v}});
  const IntegerModel model = plain.build();
  Bits is_private(50, 1);
  TableAllowance allowance({});
  allowance.bytes = 40'000;
  // A row that shares no variable keeps only its answer, however many there are.
  for (int row = 0; row < 10; ++row) EXPECT_TRUE(table_for(model, is_private, allowance));
  is_private[0] = 0;
  int tables = 0;
  for (int row = 0; row < 10; ++row) tables += table_for(model, is_private, allowance) ? 1 : 0;
  EXPECT_EQ(tables, 2);
  allowance = TableAllowance({});
  allowance.cells = 50'000;
  EXPECT_FALSE(table_for(model, is_private, allowance));
}

}  // namespace
}  // namespace kiln
