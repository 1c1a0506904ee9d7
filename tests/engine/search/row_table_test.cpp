#include "engine/search/model/state/row_table.hpp"

#include "tests/support.hpp"

namespace kiln {

TEST(RowTable, GivesTheBestPrivateVariablesForEachActivity) {
  Random random(70);
  for (int trial = 0; trial < 40; ++trial) {
    const Qubo costs = random_qubo(10, 0, random);
    RowPenalty row{{}, {}, random.below(15), trial % 2, trial % 3 == 0 ? 0.5 : 50};
    for (Variable v = 0; v < 10; ++v)
      row.terms.push_back({v, (1 + std::int64_t{random.below(9)}) * (random.below(3) == 0 ? -1 : 1)});
    const Sum shared(row.terms.begin(), row.terms.begin() + 3);
    const RowTable table = *RowTable::of(row, shared, {row.terms.begin() + 3, row.terms.end()}, costs, {});
    const auto energy = [&](const Bits& bits) { return costs.energy(bits) + row.cost(bits); };
    for (std::size_t state = 0; state < 8; ++state) {
      Energy least = 1e9;
      for (std::size_t rest = 0; rest < 128; ++rest)
        least = std::min(least, energy(bits_of(rest << 3 | state, 10)));
      Bits bits = bits_of(state, 10);
      const Energy of_shared = costs.energy(bits);
      const std::size_t entry = value_of(shared, bits) - lowest_value(shared);
      table.encode(entry, bits);
      ASSERT_EQ(energy(bits), least);
      ASSERT_EQ(of_shared + table.entries()[entry].cost, costs.energy(bits));
      ASSERT_EQ(table.entries()[entry].violation, row.violation(bits));
    }
  }
}

}  // namespace kiln
