#include "engine/decompose/lns/neighbourhood_kinds.hpp"
#include "engine/decompose/lns/subproblem_solver.hpp"
#include "engine/model/evaluation.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/method_harness.hpp"

namespace kiln {
namespace {

// The best solution after so many subproblems, or the first that is good enough.
Solution searched(const IntegerModel& model, Values start, int subproblems, Score good_enough) {
  PresolvedViews views(model, SearchSettings{{kPresolve, kStructure}});
  LoneMethod search("neighbourhood search", views, evaluated(model, std::move(start)));
  for (; subproblems > 0 && search.state.best().score() > good_enough; --subproblems) {
    const Score before = search.state.best().score();
    for (const Find& find : search.advance(1).finds) EXPECT_LE(find.solution.score(), before);
  }
  return search.state.best();
}

TEST(NeighbourhoodSearch, ReachesTheOptimumFromAnyStart) {
  Random random(61);
  int infeasible_starts = 0;
  int misses = 0;
  const int trials = model_trials(200);
  for (int trial = 0; trial < trials; ++trial) {
    const PlainModel plain = combinatorial_model(random);
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    if (!optimum || plain.rows.empty()) continue;
    const IntegerModel model = plain.build();
    infeasible_starts += plain.worth_of(model.default_values()).is_feasible ? 0 : 1;
    const Score goal{0, static_cast<double>(optimum->objective())};
    misses += searched(model, model.default_values(), 200, goal).score() == goal ? 0 : 1;
  }
  EXPECT_GT(infeasible_starts, trials / 2);
  EXPECT_LE(misses, trials / 20);
}

TEST(NeighbourhoodSearch, RepairsALatinSquare) {
  Random random(62);
  const PlainModel plain = latin_square_model(7, 0.3, random);
  const IntegerModel model = plain.build();
  EXPECT_TRUE(plain.worth_of(searched(model, model.default_values(), 300, {}).values).is_feasible);
}

TEST(SubproblemSolver, GivesManyProductsToKilnsOwnMethods) {
  Random random(63);
  PlainModel plain{std::vector<Domain>(11), {}, {{{}, 5, 5}}};
  for (Variable v = 0; v < 11; ++v) plain.rows[0].terms.push_back({1, {v}});
  for (int terms = 0; terms < 3000; ++terms) {
    std::vector<Variable> factors = random.permutation(11);
    factors.resize(3 + random.below(3));
    plain.objective.push_back({random.below(19) - 9.0, factors});
  }
  const IntegerModel model = plain.build();
  SubproblemSolver solver{SubproblemSolver::Kind::mip, {}, all_rows()};
  std::erase_if(solver.own_methods, [](const MethodRow& row) { return row.pace == Pace::slices; });
  const SubproblemResult result = solver.solve(model, model.default_values(), 1e10, random, {});
  EXPECT_TRUE(result.is_solved);
  EXPECT_EQ(plain.worth_of(result.values).above(*plain.optimum()), 0);
}

TEST(SubproblemSolver, SolvesByClausesFromAnyStart) {
  if (!has_sat_solver()) GTEST_SKIP();
  Random random(65);
  const SubproblemSolver solver{SubproblemSolver::Kind::sat, {}, {}};
  for (int trial = 0; trial < model_trials(200); ++trial) {
    const PlainModel plain = combinatorial_model(random);
    const IntegerModel model = plain.build();
    const SubproblemResult result = solver.solve(model, model.default_values(), 1e10, random, {});
    ASSERT_TRUE(result.is_solved);
    const std::optional<PlainModel::Worth> optimum = plain.optimum();
    ASSERT_EQ(plain.worth_of(result.values).is_feasible, optimum.has_value());
    EXPECT_EQ(optimum ? plain.worth_of(result.values).above(*optimum) : 0, 0);
  }
}

TEST(NeighbourhoodKinds, FreeTheirShareAndKeepTheCentre) {
  Random random(64);
  const IntegerModel model = set_cover_model(200, 400, random).build();
  const ConstraintGraph graph(model);
  const auto any_solution = [&] {
    const Bits bits = random.bits(model.size());
    return evaluated(model, {bits.begin(), bits.end()});
  };
  const Solution centre = any_solution();
  const std::vector<Solution> elite{any_solution()};
  const RelaxedOptimum relaxed{{elite[0].values.begin(), elite[0].values.end()},
                               std::vector<double>(model.size(), 1)};
  const auto support = static_cast<double>(std::ranges::count(centre.values, 1));
  for (std::size_t k = 0; k < kNeighbourhoodKinds; ++k) {
    const auto kind = static_cast<NeighbourhoodKind>(k);
    const std::vector<Domain> domains =
        neighbourhood_of(model, graph, {kind, 0.25, centre, elite, relaxed}, random);
    double free = 0;
    double free_where_they_agree = 0;
    double free_outside_support = 0;
    for (Variable v = 0; v < model.size(); ++v) {
      ASSERT_TRUE(domains[v].contains(centre.values[v]));
      free += domains[v].is_fixed() ? 0 : 1;
      free_outside_support += !domains[v].is_fixed() && centre.values[v] == 0 ? 1 : 0;
      free_where_they_agree += !domains[v].is_fixed() && centre.values[v] == elite[0].values[v] ? 1 : 0;
    }
    const bool by_support =
        kind == NeighbourhoodKind::random_support || kind == NeighbourhoodKind::connected_support;
    EXPECT_EQ(free, by_support ? 200 - support + std::ceil(support / 4) : 50) << k;
    // The row that is violated comes first.
    const bool by_difference = kind == NeighbourhoodKind::crossover || kind == NeighbourhoodKind::relaxation;
    EXPECT_EQ(free_where_they_agree <= 4, by_difference) << k;
    EXPECT_EQ(free_outside_support <= 6, kind == NeighbourhoodKind::corridor) << k;
  }
}

}  // namespace
}  // namespace kiln
