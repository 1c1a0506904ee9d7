#include "engine/model/evaluation.hpp"
#include "engine/transform/presolve/presolved_model.hpp"
#include "tests/engine/combinatorial_models.hpp"

namespace kiln {

namespace {

// For a PresolvedModel or a Substitution.
template <class Transformation>
void expect_exact(const PlainModel& plain, const IntegerModel& model, const Transformation& transformation) {
  const IntegerModel& reduced = transformation.reduced();
  const auto margin = [](Energy energy) { return 1e-20 + 1e-24 * std::abs(energy.value()); };
  // Each solution leads to one that is no worse.
  plain.for_each_point([&](const Values& values) {
    if (!plain.worth_of(values).is_feasible) return;
    const Solution inner = evaluated(reduced, transformation.forward(values));
    check_domains(reduced, inner.values);
    ASSERT_TRUE(inner.is_feasible());
    ASSERT_LE((inner.energy - evaluated(model, values).energy).value(), margin(inner.energy));
  });
  // And no solution is new.
  if (!std::ranges::all_of(reduced.domains(), std::mem_fn(&Domain::is_bounded))) return;
  PlainModel{reduced.domains()}.for_each_point([&](const Values& values) {
    const Solution inner = evaluated(reduced, values);
    const Solution outer = evaluated(model, transformation.back(values));
    check_domains(model, outer.values);
    if (!inner.is_feasible()) return;
    ASSERT_TRUE(plain.worth_of(outer.values).is_feasible);
    ASSERT_NEAR((inner.energy - outer.energy).value(), 0, margin(inner.energy));
  });
}

}  // namespace

TEST(PresolvedModel, IsExact) {
  RandomModels models(21);
  Random random(23);
  int reduced = 0;
  for (int trial = 0; trial < model_trials(2000) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = trial % 3 == 0 ? combinatorial_model(random) : models.next();
    const IntegerModel model = plain.build(trial % 2);
    const PresolvedModel presolved(model, {});
    reduced += presolved.reduced().size() < model.size() ? 1 : 0;
    presolved.is_infeasible() ? [&] { EXPECT_FALSE(plain.optimum()); }()
                              : expect_exact(plain, model, presolved);
  }
  EXPECT_GT(reduced, model_trials(1000));
}

TEST(Reductions, EachIsExactByItself) {
  using Reduction = bool (*)(const IntegerModel&, Reductions&);
  const std::pair<const char*, Reduction> each_reduction[] = {
      {"probing", [](const auto& model, auto& found) { return probe(model, found, {}); }},
      {"rows that hold",
       [](const auto& model, auto& found) { return drop_rows_that_always_hold(model, found), true; }},
      {"dominated rows",
       [](const auto& model, auto& found) { return drop_dominated_rows(model, found, {}), true; }},
      {"dominated columns",
       [](const auto& model, auto& found) { return fix_dominated_columns(model, found), true; }},
      {"aggregation",
       [](const auto& model, auto& found) { return aggregate_variables(model, found), true; }}};
  for (const auto& [name, reduce] : each_reduction) {
    RandomModels models(24);
    Random random(25);
    int changed = 0;
    for (int trial = 0; trial < model_trials(600) && !HasFailure(); ++trial) {
      SCOPED_TRACE(std::string(name) + " " + std::to_string(trial));
      const PlainModel plain = trial % 2 == 0 ? combinatorial_model(random) : models.next();
      const IntegerModel model = plain.build();
      Reductions found(model);
      if (!reduce(model, found)) {
        EXPECT_FALSE(plain.optimum());
        continue;
      }
      const bool has_found = found.domains != model.domains() || !found.aggregations.empty() ||
                             std::ranges::count(found.is_redundant, 1) > 0;
      changed += has_found ? 1 : 0;
      if (const auto substitution = Substitution::of(model, found, {}))
        expect_exact(plain, model, *substitution);
    }
    EXPECT_GT(changed, model_trials(40)) << name;
  }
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
