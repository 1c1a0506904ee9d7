#include <map>

#include "engine/qubo/restrict.hpp"
#include "engine/solver.hpp"
#include "engine/transform/eliminate/elimination_order.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

constexpr double kAnyEntries = 1e9;

// Each variable is coupled to some of the `band` before it, and the numbering hides that.
std::vector<Term> hidden_band(Variable size, Variable band, double unit, const std::vector<Variable>& names,
                              Random& random) {
  std::vector<Term> terms;
  for (Variable v = 0; v < size; ++v) {
    for (Variable back = 0; back <= std::min(v, band); ++back)
      terms.push_back({names[v], names[v - back], unit * (random.below(19) - 9.0)});
  }
  return terms;
}

// By a transfer matrix along the band.
double least_energy_of_band(const Qubo& qubo, Variable band, const std::vector<Variable>& names) {
  std::vector<double> least(std::size_t{1} << band, 1e300);
  least[0] = 0;
  for (Variable v = 0; v < names.size(); ++v) {
    std::vector<double> next(least.size(), 1e300);
    for (std::size_t state = 0; state < least.size(); ++state) {
      double field = qubo.linear(names[v]);
      for (Variable back = 1; back <= std::min(v, band); ++back)
        field += (state >> (back - 1) & 1) != 0 ? qubo.coupler(names[v], names[v - back]) : 0;
      const std::size_t shifted = 2 * state % least.size();
      next[shifted] = std::min(next[shifted], least[state]);
      next[shifted + 1] = std::min(next[shifted + 1], least[state] + field);
    }
    least = std::move(next);
  }
  return *std::min_element(least.begin(), least.end());
}

}  // namespace

TEST(Elimination, EqualsBruteForceInAnyOrder) {
  Random random(70);
  for (int trial = 0; trial < 200; ++trial) {
    const Variable size = 1 + random.below(11);
    const std::vector<Term> terms =
        random_terms(size, random.uniform(), random, trial % 2 == 0 ? 1 : 0.37, 4);
    const Qubo qubo(size, terms);
    const double least = all_energies(qubo).front();
    const BucketTree any = BucketTree::plan(qubo, random.permutation(size), kAnyEntries).value();
    ASSERT_NEAR(plain_energy(terms, any.solve<double>(qubo, random.bits(size))), least, 1e-9) << trial;
    const BucketTree cheap = cheapest_plan(qubo, kAnyEntries).value();
    ASSERT_NEAR(plain_energy(terms, cheap.solve<Energy>(qubo, Bits(size))), least, 1e-9) << trial;
  }
}

TEST(Elimination, DrawsFromTheBoltzmannDistribution) {
  constexpr int kDraws = 20'000;
  constexpr double kTemperature = 2.5;
  Random random(71);
  // The large weights cancel, as penalties do.
  std::vector<Term> terms = random_terms(6, 0.6, random, 1, 4);
  add_cut_edge(terms, 1, 4, -1e4);
  const Qubo qubo(6, terms);
  const BucketTree tree = BucketTree::plan(qubo, random.permutation(6), kAnyEntries).value();
  std::map<Bits, double> shares;
  for (int draw = 0; draw < kDraws; ++draw) shares[tree.sample(qubo, kTemperature, random)] += 1.0 / kDraws;
  double total = 0;
  for (const double energy : all_energies(qubo)) total += std::exp(-energy / kTemperature);
  for (std::size_t state = 0; state < 64; ++state) {
    const double expected = std::exp(-plain_energy(terms, bits_of(state, 6)) / kTemperature) / total;
    EXPECT_NEAR(shares[bits_of(state, 6)], expected, 4 * std::sqrt(expected / kDraws)) << state;
  }
}

TEST(Elimination, RefusesWhatIsTooWideOrTooLarge) {
  Random random(72);
  EXPECT_FALSE(cheapest_plan(random_qubo(30, 1, random), kAnyEntries));
  const Qubo small_torus = torus_glass(4, random);
  EXPECT_FALSE(cheapest_plan(small_torus, 100));
  EXPECT_TRUE(cheapest_plan(small_torus, kAnyEntries));
  const Qubo torus = torus_glass(100, random);
  EXPECT_FALSE(may_be_narrow(torus, random.permutation(torus.size())));
}

TEST(Elimination, NarrowSubgraphsKeepTheirWidthAndHoldMostOfALattice) {
  Random random(73);
  const Qubo torus = torus_glass(30, random);
  for (const std::size_t width : {1, 3, 8}) {
    std::vector<Variable> order = narrow_subgraph(torus, width, random);
    std::vector<Variable> chosen = order;
    std::sort(chosen.begin(), chosen.end());
    for (Variable& v : order) v = std::lower_bound(chosen.begin(), chosen.end(), v) - chosen.begin();
    EXPECT_GT(chosen.size(), torus.size() / 2);
    EXPECT_TRUE(BucketTree::plan(induced_problem(torus, chosen), order, chosen.size() << width)) << width;
  }
}

TEST(Elimination, ProvesTheOptimumOfALongShuffledBand) {
  Random random(74);
  for (const double unit : {1.0, 0.1}) {
    const std::vector<Variable> names = random.permutation(700);
    const Qubo qubo(700, hidden_band(700, 7, unit, names, random));
    const RunResult outcome = minimise(qubo, TabuSampler(), {});
    EXPECT_TRUE(outcome.proved_optimal());
    EXPECT_NEAR(outcome.solutions.front().energy.value(), least_energy_of_band(qubo, 7, names), 1e-9);
  }
}

TEST(Elimination, SeesAUnitThatDoublesLose) {
  const Energy huge = 0x1p60;
  const Qubo qubo(2, {{0, 0, -huge}, {1, 1, -huge - 1}, {0, 1, huge.times(4)}});
  for (const Bits& on_ties : {Bits{0, 0}, Bits{1, 0}, Bits{1, 1}})
    EXPECT_EQ(cheapest_plan(qubo, kAnyEntries)->solve<Energy>(qubo, on_ties), (Bits{0, 1}));
}

}  // namespace kiln
