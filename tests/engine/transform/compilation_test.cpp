#include "engine/transform/penalize/compilation.hpp"

#include "engine/exact/enumeration.hpp"
#include "tests/support.hpp"

namespace kiln {

TEST(Compilation, TheGroundStateIsTheBestSolutionThatKeepsTheConstraints) {
  constexpr Variable kSize = 6;
  Random random(62);
  for (int trial = 0; trial < 150; ++trial) {
    const Qubo objective = random_qubo(kSize, 0.3, random);
    const Bits witness = random.bits(kSize);
    std::vector<LinearConstraint> constraints(1 + random.below(3));
    for (auto& [terms, lower, upper] : constraints) {
      const std::vector<Variable> order = random.permutation(kSize);
      for (std::size_t k = 1 + random.below(4); k-- > 0;)
        terms.push_back(
            {order[k], (random.coin() ? 1 : -1) *
                           static_cast<std::int64_t>((1 + random.below(1 + trial % 3)) * (1 + trial % 2))});
      lower = value_of(terms, witness) - random.below(4);
      upper = value_of(terms, witness) + random.below(4);
    }
    double best = HUGE_VAL;
    for (std::size_t state = 0; state < 1U << kSize; ++state) {
      const Bits bits = bits_of(state, kSize);
      const auto holds = [&](const LinearConstraint& c) {
        return c.lower <= value_of(c.terms, bits) && value_of(c.terms, bits) <= c.upper;
      };
      if (std::all_of(constraints.begin(), constraints.end(), holds))
        best = std::min(best, plain_energy(objective.terms(), bits));
    }
    const auto [qubo, model] = compile_constraints(objective, constraints);
    ASSERT_EQ(enumerate_best(qubo, 1).front().energy - model.constant, best) << trial;
    if (model.empty()) continue;
    const Bits any = random.bits(qubo.size());
    ASSERT_EQ(qubo.energy(any), model.objective.energy(any) + model.penalties(any) + model.constant);
  }
}

}  // namespace kiln
