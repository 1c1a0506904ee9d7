#include "engine/model/evaluation.hpp"
#include "engine/transform/presolve/presolved_model.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {

TEST(PresolvedModel, KeepsEachFeasibleSolutionAndItsObjective) {
  RandomModels models(21);
  int reduced = 0;
  for (int trial = 0; trial < model_trials(2000); ++trial) {
    const PlainModel plain = models.next();
    const IntegerModel model = plain.build(trial % 2);
    const PresolvedModel presolved(model, {});
    reduced += presolved.reduced().size() < model.size() ? 1 : 0;
    plain.for_each_point([&](const Values& values) {
      if (!plain.worth_of(values).is_feasible) return;
      ASSERT_FALSE(presolved.is_infeasible()) << trial;
      const Solution inner = evaluated(presolved.reduced(), presolved.restrict(values));
      ASSERT_EQ(presolved.extend(inner.values), values) << trial;
      ASSERT_TRUE(inner.is_feasible()) << trial;
      ASSERT_NEAR((inner.energy - evaluated(model, values).energy).value(), 0,
                  1e-20 + 1e-24 * std::abs(inner.energy.value()))
          << trial;
    });
  }
  EXPECT_GT(reduced, model_trials(400));
}

TEST(EquationLattice, HoldsAllSolutionsInShortVectors) {
  Random random(22);
  for (int trial = 0; trial < model_trials(200); ++trial) {
    const std::size_t size = 3 + random.below(10);
    WholeVector planted(size);
    for (std::int64_t& value : planted) value = random.below(1'000'000);
    EquationLattice lattice(std::vector<Domain>(size, {0, 1'000'000}));
    for (std::size_t equations = 1 + random.below(2); equations > 0; --equations) {
      WholeVector coefficients(size);
      for (std::int64_t& value : coefficients) value = static_cast<std::int64_t>(random.below(2001)) - 1000;
      ASSERT_EQ(lattice.add_equation(coefficients, std::llround(dot(coefficients, planted))),
                EquationLattice::Result::solved);
      ASSERT_EQ(dot(coefficients, lattice.origin()), dot(coefficients, planted));
      for (const WholeVector& vector : lattice.basis()) ASSERT_EQ(dot(coefficients, vector), 0);
    }
    const WholeVector coordinates = lattice.coordinates_of(planted);
    const std::vector<Domain> domains = lattice.coordinate_domains();
    WholeVector rebuilt = lattice.origin();
    for (std::size_t k = 0; k < coordinates.size(); ++k) {
      ASSERT_TRUE(domains[k].is_bounded() && domains[k].contains(coordinates[k]));
      subtract_multiple(rebuilt, -coordinates[k], lattice.basis()[k]);
      ASSERT_TRUE(size < 8 || dot(lattice.basis()[k], lattice.basis()[k]) < 1e4);
    }
    ASSERT_EQ(rebuilt, planted);
  }
  EquationLattice parity(std::vector<Domain>(3, {0, 100}));
  ASSERT_EQ(parity.add_equation({1, 1, 2}, 10), EquationLattice::Result::solved);
  EXPECT_EQ(parity.add_equation({1, -1, 4}, 3), EquationLattice::Result::no_solution);
}

}  // namespace kiln
