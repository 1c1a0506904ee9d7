#include "engine/schedule/patience.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/qubo/annealing/split_annealing.hpp"
#include "engine/search/qubo/annealing/temperatures.hpp"
#include "tests/support.hpp"

// How long runs are, how hot, and when the search ends.
namespace kiln {
namespace {

int passes_until_exhausted(Patience patience, const std::vector<double>& finds, Work pass_work) {
  patience.set_baseline(0);
  for (const double energy : finds) patience.note_independent(energy);
  int passes = 0;
  for (; !patience.is_exhausted(); ++passes) patience.end_passes(1, {0, -1000}, false, pass_work);
  return passes;
}

}  // namespace

TEST(Patience, LastsLongerTheMoreTheAnswerIsInDoubt) {
  const std::vector<double> same(4, -1000);
  const std::vector<double> near{-1000, -999, -998, -997};
  const std::vector<double> far{-1000, -900, -900, -900};
  const Patience usual(std::nullopt);
  EXPECT_EQ(passes_until_exhausted(usual, same, 1e6), kUsualRepeats);
  EXPECT_GT(passes_until_exhausted(usual, near, 1e6), kUsualRepeats);
  EXPECT_GT(passes_until_exhausted(usual, far, 1e6), 4 * passes_until_exhausted(usual, near, 1e6));
  EXPECT_LT(passes_until_exhausted(usual, same, 3e8), passes_until_exhausted(usual, far, 3e8));
  EXPECT_LT(passes_until_exhausted(usual, far, 3e8), kUsualRepeats);
  for (const auto& finds : {same, far}) EXPECT_EQ(passes_until_exhausted(Patience(70), finds, 3e8), 70);
}

TEST(Patience, EndsALimitedRunThatStillGainsUnlessTheUserHasSetItsLength) {
  const auto is_over_after_much_work = [](Patience patience, std::size_t variables) {
    patience.limit_run(variables);
    patience.set_total_work(5e9);
    patience.end_passes(1, {}, true, 1e6);
    return patience.is_exhausted();
  };
  EXPECT_TRUE(is_over_after_much_work(Patience(std::nullopt), 1000));
  EXPECT_FALSE(is_over_after_much_work(Patience(std::nullopt), 1'000'000));
  EXPECT_FALSE(is_over_after_much_work(Patience(std::nullopt, true), 1000));
  EXPECT_FALSE(is_over_after_much_work(Patience(70), 1000));
}

TEST(Cooling, FitsARunToADeadlineAndGoesOnAfterIt) {
  Cooling cooling(1000);
  cooling.plan({10, std::nullopt, {}, 1e6}, 0);
  EXPECT_EQ(cooling.length(), 1000);
  cooling.plan({10, std::nullopt, {}, 900}, 100);
  EXPECT_DOUBLE_EQ(cooling.length(), 800);
  cooling.next_run(0);
  EXPECT_EQ(cooling.length(), 2000);
}

TEST(AnnealingTemperatures, AMinorityOfSmallWeightsDoesNotKeepTheRestFrozen) {
  Random random(90);
  std::vector<Term> terms = torus_glass(20, random).terms();
  for (Term& term : terms) term.weight = term.weight.times(1000);
  const AnnealingTemperatures strong_alone(Qubo(400, terms), {});
  for (const auto& [i, j, weight] : torus_glass(12, random).terms())
    terms.push_back({400 + i, 400 + j, weight});
  terms.push_back({544, 544, -1e9});
  const AnnealingTemperatures both(Qubo(545, terms), {});
  EXPECT_NEAR(both.at(0), strong_alone.at(0), 0.2 * strong_alone.at(0));
  EXPECT_LT(both.at(1), 0.5);
}

TEST(SplitAnnealing, BeatsDescentHoweverManyWorkersShareIt) {
  Random random(91);
  const Qubo qubo = torus_glass(50, random);
  const Stop never;
  for (const std::size_t workers : {1, 3}) {
    SplitAnnealing annealing(qubo, Bits(qubo.size()), workers, 1, never);
    std::vector<double> energies;
    while (const std::optional<Bits> bits = annealing.next_run())
      energies.push_back(qubo.energy(*bits).value());
    // The ground states of such glasses cut about 0.70 for each variable, and a descent about 0.52.
    EXPECT_GT(energies.front(), -0.6 * qubo.size());
    EXPECT_LT(energies.back(), -0.64 * qubo.size());
  }
}

}  // namespace kiln
