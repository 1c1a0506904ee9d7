#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/tabu/move_table.hpp"
#include "engine/search/qubo/tabu/rounded_problem.hpp"
#include "engine/search/qubo/tabu/tabu_walk.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

// Checks every pick against a plain scan, and returns the picks.
std::vector<Variable> checked_picks(const Qubo& qubo, MoveTable& table) {
  Random random(3);
  table.reset(random.bits(qubo.size()));
  const double tolerance = qubo.unit() != 0 ? 0 : 1e-9;
  std::vector<Variable> picks{0};
  for (std::size_t step = 0; step < 120; ++step) {
    const std::size_t first_tabu = step < 7 ? 0 : step - 6;
    if (step >= 7) table.allow(picks[step - 7]);
    const Variable pick = table.flip(picks.back(), random);
    double cheapest = 1e300;
    for (Variable v = 0; v < qubo.size(); ++v) {
      const bool tabu =
          std::find(picks.begin() + static_cast<std::ptrdiff_t>(first_tabu), picks.end(), v) != picks.end();
      EXPECT_NEAR(table.cost(v), qubo.flip_cost(table.bits(), v), tolerance);
      EXPECT_FALSE(tabu && v == pick);
      if (!tabu) cheapest = std::min(cheapest, qubo.flip_cost(table.bits(), v));
    }
    EXPECT_NEAR(table.cost(pick), cheapest, tolerance);
    picks.push_back(pick);
  }
  return picks;
}

// Rows of all three precisions.
Qubo mixed_precision_problem(Random& random) {
  std::vector<Term> terms = random_terms(40, 0.15, random, 1, 5);
  terms.insert(terms.end(),
               {{3, 4, 900}, {3, 3, -450}, {4, 4, -450}, {8, 9, -70000}, {8, 8, 35000}, {9, 9, 35000}});
  return {40, terms};
}

void plain_sweep(const Qubo& qubo, const std::vector<Variable>& order, const LaneThresholds& thresholds,
                 std::size_t draw, std::size_t stride, Bits& bits, std::size_t lane) {
  const std::vector<Term> terms = qubo.terms();
  for (const Variable v : order) {
    draw = (draw + stride) % LaneThresholds::kCount;
    Bits trial = bits;
    trial[v] ^= 1;
    if (plain_energy(terms, trial) - plain_energy(terms, bits) < thresholds.real[draw + lane]) bits = trial;
  }
}

}  // namespace

TEST(MoveTable, EveryTargetAndTypePicksTheCheapestAllowedFlip) {
  Random random(4);
  for (const auto& [unit, range] :
       {std::pair(1.0, 2), std::pair(1.0, 300), std::pair(1.0, 9000), std::pair(0.1, 50)}) {
    const Qubo qubo = random_qubo(140, 0.9, random, unit, range);
    const auto reference = checked_picks(qubo, *dense_move_tables(qubo, SimdTarget::portable)());
    for (const SimdTarget target : supported_simd_targets()) {
      EXPECT_EQ(checked_picks(qubo, *dense_move_tables(qubo, target)()), reference) << name_of(target);
    }
    checked_picks(qubo, *sparse_move_tables(qubo)());
  }
}

TEST(MoveTable, WidensBeforeAFieldOverflows) {
  std::vector<Term> terms{{0, 0, 1}};
  for (Variable i = 0; i < 200; ++i) {
    for (Variable j = 0; j < i; ++j) terms.push_back({j, i, -200});
  }
  const Qubo qubo(200, terms);
  const auto table = dense_move_tables(qubo, best_simd_target())();
  table->reset(Bits(200, 1));
  EXPECT_EQ(table->cost(7), 199 * 200);
}

TEST(Tabu, FindsTheOptimumOfSmallProblemsAndKnowsItsEnergy) {
  Random random(5);
  for (Variable size = 1; size <= 13; ++size) {
    const Qubo qubo = random_qubo(size, 0.7, random, size % 2 == 0 ? 1 : 0.3);
    TabuWalk walk(qubo, move_tables(qubo)(), size);
    Energy best = 1e9;
    for (int run = 0; run < 3; ++run) {
      walk.restart(random.bits(size), 3, 100);
      while (!walk.finished()) walk.walk(100);
      EXPECT_EQ(walk.best().energy, qubo.energy(walk.best().bits));
      best = std::min(best, walk.best().energy);
    }
    EXPECT_NEAR(best.value(), all_energies(qubo).front(), 1e-9) << size;
  }
}

TEST(LaneKernel, EveryTargetMatchesPlainMetropolis) {
  Random random(6);
  const Qubo qubo = mixed_precision_problem(random);
  const LaneModel model(qubo, {});
  for (const SimdTarget target : supported_simd_targets()) {
    const LaneKernels kernels = lane_kernels(target);
    LaneThresholds thresholds{};
    kernels.set_thresholds(exponential_quantiles().data(), 3, thresholds);
    AlignedVector<std::int8_t> states(qubo.size() * kLanes);
    for (std::uint32_t sweep = 0; sweep < 4; ++sweep)
      kernels.sweep(model.program, thresholds, 100 * sweep, 77, states.data());
    double energies[kLanes];
    kernels.energies(model.program, states.data(), energies);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      Bits bits(qubo.size());
      for (std::size_t sweep = 0; sweep < 4; ++sweep)
        plain_sweep(qubo, model.order, thresholds, 100 * sweep, 77, bits, lane);
      for (std::size_t row = 0; row < qubo.size(); ++row)
        ASSERT_EQ(-states[row * kLanes + lane], bits[model.order[row]]) << name_of(target);
      EXPECT_EQ(qubo.energy(bits), energies[lane]);
    }
  }
}

TEST(RoundedProblem, HasShortFieldsAndNearlyProportionalEnergies) {
  Random random(9);
  for (const double unit : {1e-200, 0.37, 1e200}) {
    const Qubo qubo = random_qubo(100, 0.9, random, unit, 1'000'000);
    const Qubo guide = rounded_to_short_fields(qubo);
    EXPECT_FALSE(has_short_fields(qubo));
    EXPECT_TRUE(has_short_fields(guide));
    const double scale = guide.total_magnitude() / qubo.total_magnitude();
    for (int trial = 0; trial < 10; ++trial) {
      const Bits bits = random.bits(100);
      EXPECT_NEAR(guide.energy(bits).value(), scale * qubo.energy(bits).value(), 100);
    }
  }
}

TEST(Lanes, ColdResamplingKeepsOnlyTheBestEnergy) {
  Random random(7);
  const Qubo qubo = random_qubo(60, 0.2, random);
  const LaneModel model(qubo, {});
  Lanes lanes(model, 1);
  lanes.randomise();
  const Energy best = qubo.energy(lanes.ranked(1).front());
  lanes.select(100);
  for (const Bits& bits : lanes.ranked(3 * kLanes)) EXPECT_EQ(qubo.energy(bits), best);
}

}  // namespace kiln
