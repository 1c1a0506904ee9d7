#include "engine/search/qubo/bifurcation/bifurcation.hpp"

#include <numeric>

#include "engine/search/qubo/bifurcation/forces.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"
#include "engine/search/qubo/tabu/polish.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

// A cut problem on separate communities of equal size. Half of the pairs in each have a real weight, of at
// least `lowest` and below 1.
Qubo communities(Variable size, Variable count, double lowest, Random& random) {
  std::vector<Term> terms;
  for (Variable a = 0; a < size; ++a) {
    for (Variable b = a % count; b < a; b += count) {
      if (random.coin()) add_cut_edge(terms, a, b, std::lerp(lowest, 1.0, random.uniform()));
    }
  }
  return {size, std::move(terms)};
}

ForceModel forces_of(const Qubo& qubo) { return {qubo, RoundedMatrix(qubo, {}), {}}; }

// Each community of positive weights has one, by the theorem of Perron and Frobenius.
TEST(ForceModel, FindsOneStiffModeForEachCommunityAtAnyScale) {
  Random random(70);
  EXPECT_EQ(forces_of(communities(400, 1, -1, random)).modes.size(), 0);
  for (const auto& [count, scale] : {std::pair<Variable, double>{1, 1}, {2, 1e-200}, {3, 1e200}}) {
    std::vector<Term> terms = communities(400, count, 0, random).terms();
    for (Term& term : terms) term.weight = scale * term.weight.value();
    EXPECT_EQ(forces_of(Qubo(400, terms)).modes.size(), count);
  }
}

TEST(DampedFields, SoftenAStiffModeAtFirstAndRestoreItInTime) {
  Random random(71);
  const Qubo qubo = communities(400, 1, 0, random);
  const ForceModel model = forces_of(qubo);
  AlignedVector<float> fields(model.couplings.size());
  std::fill_n(fields.begin(), qubo.size(), 100.0F);
  DampedFields damped(model);
  const auto mean_felt = [&] {
    const float* felt = damped.of(fields, particle_kernels(best_simd_target()));
    return std::accumulate(felt, felt + qubo.size(), 0.0) / qubo.size();
  };
  EXPECT_LT(mean_felt(), 25);
  for (int step = 0; step < 500; ++step) mean_felt();
  EXPECT_NEAR(mean_felt(), 100, 0.01);
  damped.begin_run();
  EXPECT_LT(mean_felt(), 25);
}

double best_within(Search& search, Work work) {
  std::optional<Solution> best;
  for (int turn = 0; turn < 10; ++turn) {
    if (const std::optional<Solution> found = search.take_turn({.work = work / 10}))
      keep_better(best, *found);
  }
  return best.value_or(Solution()).energy.value();
}

// Twenty communities have more stiff modes than are damped.
TEST(Bifurcation, KeepsUpWithTabuSearchOnPositiveWeights) {
  Random random(72);
  for (const auto& [size, count] : {std::pair<Variable, Variable>{500, 1}, {1000, 20}}) {
    const Qubo qubo = communities(size, count, 0, random);
    RunSettings settings;
    settings.search.disabled = {kPresolve, kStructure};
    const Stop stop;
    Views views(qubo, settings, stop);
    views.presolve();
    const double of_tabu = best_within(*iterated_tabu(views)(1), 4e7);
    EXPECT_LT(best_within(*simulated_bifurcation(views)(1), 4e7), 0.999 * of_tabu) << count;
  }
}

TEST(Polish, FindsTheOptimumOfASmallProblem) {
  Random random(73);
  for (int trial = 0; trial < 10; ++trial) {
    const Qubo qubo = random_qubo(12, 0.8, random, 0.1);
    Work work = 0;
    const Bits bits = polish(qubo, random.bits(qubo.size()), 1e6, random, work, {});
    EXPECT_NEAR(qubo.energy(bits).value(), all_energies(qubo).front(), 1e-9);
  }
}

TEST(Polish, MendsAFewWrongBitsAmongMany) {
  Random random(74);
  const Bits optimum = random.bits(900);
  std::vector<Term> terms = planted_qubo(optimum, 0.05, random).terms();
  // Two more variables gain only if they are set together, so no descent finds that.
  terms.insert(terms.end(), {{900, 900, 1}, {901, 901, 1}, {900, 901, -2.5}});
  Bits start = optimum;
  start.insert(start.end(), {0, 0});
  Bits expected = optimum;
  expected.insert(expected.end(), {1, 1});
  Work work = 0;
  EXPECT_EQ(polish(Qubo(902, terms), start, 1e6, random, work, {}), expected);
}

}  // namespace
}  // namespace kiln
