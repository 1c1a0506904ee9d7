#include "engine/qubo/components.hpp"
#include "engine/qubo/whole_weights.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/transform/presolve/qubo/presolved_qubo.hpp"
#include "tests/support.hpp"

namespace kiln {

TEST(Exact, ListsTheBestEnergiesOfBruteForce) {
  Random random(8);
  for (Variable size = 0; size <= 13; ++size) {
    const Qubo qubo = random_qubo(size, 0.5, random, size % 2 == 0 ? 1 : 1e-7);
    const std::vector<double> expected = all_energies(qubo);
    const std::vector<Solution> best = enumerate_best(qubo, 9);
    ASSERT_EQ(best.size(), std::min<std::size_t>(9, expected.size()));
    for (std::size_t k = 0; k < best.size(); ++k) EXPECT_NEAR(best[k].energy.value(), expected[k], 1e-16);
  }
}

TEST(Exact, SeesOneUnitBesideHugeWeights) {
  const Int128 big = Int128{1} << 62;
  const Qubo qubo(
      2, {{0, 0, Energy::from_integer(-big)}, {1, 1, Energy::from_integer(-big - 1)}, {0, 1, 0x1p63}});
  EXPECT_EQ(enumerate_best(qubo, 1).front().bits, (Bits{0, 1}));
}

TEST(Presolve, KeepsAnOptimum) {
  Random random(9);
  std::size_t removed = 0;
  for (int trial = 0; trial < 150; ++trial) {
    // A brief presolve enumerates up to 10 variables, so that takes over only after some have been folded.
    const Variable size = 11 + random.below(2);
    std::vector<Term> terms =
        random_terms(size, 0.1 + 0.5 * random.uniform(), random, trial % 5 == 0 ? 0.1 : 1, 6);
    // Max-cut problems are the ones whose variables of degree three fold.
    if (trial % 2 == 0) {
      for (const Term& edge : std::exchange(terms, {}))
        add_cut_edge(terms, edge.i, edge.j, edge.weight.value());
    }
    const Qubo qubo(size, terms);
    const Presolved presolved(qubo, {}, Thoroughness::brief);
    removed += size - presolved.reduced().size();
    const Bits bits = presolved.back(enumerate_best(presolved.reduced(), 1).front().bits);
    ASSERT_NEAR(plain_energy(terms, bits), all_energies(qubo).front(), 1e-9) << trial;
  }
  EXPECT_GT(removed, 1000);
}

TEST(Presolve, SolvesALongOddRingOutright) {
  std::vector<Term> terms;
  for (Variable v = 0; v < 5001; ++v) add_cut_edge(terms, v, (v + 1) % 5001, 1);
  const Qubo qubo(5001, terms);
  const Presolved presolved(qubo, {});
  ASSERT_EQ(presolved.reduced().size(), 0);
  EXPECT_EQ(qubo.energy(presolved.back({})), -5000);
}

TEST(WholeWeights, AreFoundOnlyWhereRoundingAloneHidesThem) {
  Random same(41);
  Random random(41);
  std::vector<Term> terms = random_terms(30, 0.3, random, 0.007);
  EXPECT_EQ(in_whole_weights(Qubo(30, terms))->terms(), random_qubo(30, 0.3, same).terms());
  terms.push_back({3, 4, 1e-11});
  EXPECT_FALSE(in_whole_weights(Qubo(30, terms)));
}

TEST(Clamp, ShiftsEveryEnergyByOneConstant) {
  Random random(10);
  const Qubo qubo = random_qubo(15, 0.5, random);
  const std::vector<Term> terms = qubo.terms();
  const std::vector<Variable> chosen{1, 2, 6, 9, 14};
  Bits bits = random.bits(15);
  const Qubo part = clamp(qubo, bits, chosen);
  std::vector<double> shifts;
  for (std::size_t state = 0; state < 32; ++state) {
    for (std::size_t k = 0; k < chosen.size(); ++k) bits[chosen[k]] = state >> k & 1;
    shifts.push_back(plain_energy(terms, bits) - part.energy(bits_of(state, 5)).value());
  }
  EXPECT_EQ(shifts, std::vector(32, shifts.front()));
}

TEST(Contract, GivesTheChangeOfFlippingBlocks) {
  Random random(11);
  const Qubo qubo = random_qubo(20, 0.3, random);
  const std::vector<Term> terms = qubo.terms();
  const Bits base = random.bits(20);
  const Blocks blocks = connected_blocks(qubo, [](Variable a, Variable b, double) { return a % 3 == b % 3; });
  ASSERT_LT(blocks.count(), 15);
  const Qubo contracted = contract(qubo, base, blocks);
  for (int trial = 0; trial < 50; ++trial) {
    const Bits flips = random.bits(blocks.count());
    Bits bits = base;
    for (Variable v = 0; v < 20; ++v) bits[v] ^= flips[blocks.block_of[v]];
    ASSERT_EQ(contracted.energy(flips), plain_energy(terms, bits) - plain_energy(terms, base));
  }
}

TEST(Recombine, TakesTheGoodPartOfEachParent) {
  Random random(12);
  const Bits optimum = random.bits(200);
  const Qubo qubo = planted_qubo(optimum, 0.03, random);
  std::vector<Bits> parents(3, optimum);
  for (Variable v = 0; v < 30; ++v) parents[v % 3][v] ^= 1;
  Work work = 0;
  EXPECT_EQ(recombine(qubo, parents, {Temperatures::shared, 1e9}, random, work, {}), optimum);
}

}  // namespace kiln
