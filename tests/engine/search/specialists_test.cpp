#include "engine/search/methods.hpp"
#include "engine/solver.hpp"
#include "engine/transform/recover/recovery.hpp"
#include "tests/engine/search/sample_problems.hpp"

// Each of these has a planted optimum, which one method must reach on its own.
namespace kiln {
namespace {

void expect_reached(std::string_view name, ModelCompiler compiler, double objective) {
  Random random(71);
  const Qubo qubo = compiler.compile(random);
  const Penalties model = recover_penalties(qubo);
  const SearchSpace space(qubo, std::make_shared<const Penalties>(model), {{kPresolve}}, {});
  const auto methods = search_methods();
  const auto method =
      std::find_if(methods.begin(), methods.end(), [&](const SearchMethod& row) { return row.name == name; });
  ASSERT_NE(method->role(space), Role::absent) << name;
  const auto search = method->prepare(space)(1);
  double best = 1e300;
  for (int turn = 0; turn < 300 && best > objective; ++turn) {
    if (const auto found = search->advance({1e6, {}, {}}))
      best = std::min(best, space.find_from(View::model, *found).given.energy.value() + compiler.offset());
  }
  EXPECT_EQ(best, objective) << name;
}

}  // namespace

TEST(Specialists, FindAHiddenIndependentSet) {
  Random random(72);
  for (const std::string_view name : {"edge weighting", "vertex penalties"})
    expect_reached(name, hidden_set_model(150, 18, random), -18);
}

TEST(Specialists, ColourAGraph) {
  Random random(73);
  for (const std::string_view name : {"eviction tabu", "feasible moves"})
    expect_reached(name, colouring_model(60, 5, 0.35, random), 0);
}

TEST(Specialists, BisectATorus) { expect_reached("multilevel annealing", bisection_model(16), 32); }

TEST(Specialists, SatisfyClauses) {
  Random random(74);
  for (const std::string_view name : {"row weighting", "constraint search"})
    expect_reached(name, clauses_model(random), 0);
}

TEST(Specialists, PutTheirComponentsTogether) {
  Random random(75);
  std::vector<Term> terms;
  Variable size = 0;
  double least = 0;
  for (const ModelMaker make : {assignment_model, knapsack_model, machines_model}) {
    ModelCompiler compiler = make(random, 1, SlackCode::binary);
    const Qubo part = compiler.compile(random);
    for (const auto& [i, j, weight] : part.terms()) terms.push_back({size + i, size + j, weight});
    size += part.size();
    least += compiler.least_energy();
  }
  SolverSettings settings;
  settings.search.disabled = {kPresolve};
  settings.repeats = 10;
  EXPECT_EQ(minimise(Qubo(size, terms), TabuSampler(), settings).solutions.front().energy, least);
}

}  // namespace kiln
