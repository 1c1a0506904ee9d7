#include "engine/model/pool.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/qubo/ising.hpp"
#include "engine/qubo/temperature.hpp"
#include "tests/support.hpp"

namespace kiln {

TEST(Qubo, EnergiesAndFlipCostsMatchThePlainSum) {
  Random random(1);
  for (const double unit : {1.0, 0.1, 1e-12, 0x1p40}) {
    std::vector<Term> terms = random_terms(14, 0.5, random, unit);
    terms.insert(terms.end(), {{5, 2, unit}, {2, 5, unit}});
    random.shuffle(terms);
    const Qubo qubo(14, terms);
    FlipState state(qubo, random.bits(14));
    for (int step = 0; step < 200; ++step) {
      const Variable v = random.below(14);
      const Bits before = state.bits();
      const double predicted = state.cost(v);
      state.flip(v);
      const double change = plain_energy(terms, state.bits()) - plain_energy(terms, before);
      ASSERT_NEAR(predicted, change, 1e-9 * unit);
      ASSERT_NEAR(qubo.exact_flip_cost(before, v).value(), change, 1e-9 * unit);
      ASSERT_NEAR(qubo.energy(before).value(), plain_energy(terms, before), 1e-9 * unit);
    }
  }
}

// The terms take 10 MB, so most are given back to the system while the rows are still being filled.
TEST(Qubo, ALargeDenseProblemKeepsEveryTerm) {
  Random random(3);
  constexpr Variable kSize = 1100;
  std::vector<Term> terms = random_terms(kSize, 0.7, random);
  std::erase_if(terms, [](const Term& term) { return term.i == 500 || term.j == 500 || term.weight == 0; });
  const Qubo qubo(kSize, terms);
  for (const auto& [i, j, weight] : terms) {
    if (i == j) continue;
    for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
      const auto others = qubo.neighbours(from);
      const auto at = std::lower_bound(others.begin(), others.end(), to);
      ASSERT_TRUE(at != others.end() && *at == to &&
                  qubo.weights(from)[at - others.begin()] == weight.value());
    }
  }
  EXPECT_EQ(qubo.degree(500), 0);
  Bits bits = random.bits(kSize);
  bits[7] = 0;
  const double energy = plain_energy(terms, bits);
  EXPECT_EQ(qubo.energy(bits), energy);
  bits[7] = 1;
  EXPECT_EQ(qubo.field(bits, 7), plain_energy(terms, bits) - energy);
}

TEST(Qubo, SixtyFourBitWeightsStayExact) {
  const Int128 big = (Int128{1} << 63) - 1;
  const Qubo qubo(3, {{0, 0, Energy::from_integer(big)},
                      {1, 1, Energy::from_integer(big - 2)},
                      {0, 1, Energy::from_integer(-big)},
                      {2, 2, -1}});
  EXPECT_TRUE(qubo.energy({1, 1, 1}).to_integer() == big - 3);
  EXPECT_EQ(qubo.exact_flip_cost({1, 0, 0}, 1), -2);
  EXPECT_EQ(descend(qubo, {1, 0, 0}), (Bits{0, 0, 1}));
}

TEST(Qubo, RefusesBadIndicesAndOverflow) {
  EXPECT_TRUE(mentions(error_of([] { return Qubo(2, {{0, 2, 1}}); }), "out of range"));
  EXPECT_TRUE(mentions(error_of([] { return Qubo(2, {{0, 0, 1e308}, {1, 1, 1e308}}); }), "overflow"));
}

TEST(Ising, HasTheSameEnergies) {
  Random random(2);
  const Qubo qubo = random_qubo(8, 0.6, random);
  const Ising ising = to_ising(qubo);
  for (std::size_t state = 0; state < 256; ++state) {
    const Bits bits = bits_of(state, 8);
    double energy = ising.offset;
    for (Variable v = 0; v < 8; ++v) energy += ising.biases[v] * (2 * bits[v] - 1);
    for (const auto& [a, b, strength] : ising.couplings) energy += bits[a] == bits[b] ? strength : -strength;
    ASSERT_EQ(qubo.energy(bits), energy);
  }
}

TEST(Pool, KeepsTheBestDistinctSolutions) {
  Pool pool(2);
  EXPECT_TRUE(pool.offer({{0, 0}, 5}));
  EXPECT_FALSE(pool.offer({{0, 0}, 5}));
  EXPECT_TRUE(pool.offer({{0, 1}, 3}));
  EXPECT_FALSE(pool.offer({{1, 0}, 5}));
  EXPECT_TRUE(pool.offer({{1, 1}, 3}));
  EXPECT_EQ(pool.best().bits, (Bits{0, 1}));
  EXPECT_EQ(pool.at(1).bits, (Bits{1, 1}));
  EXPECT_FALSE(pool.contains({Bits{0, 0}}));
  EXPECT_FALSE(pool.offer({{1, 1}, 3}));
  EXPECT_EQ(pool.release(2).back().count, 2);
}

TEST(Thermometer, InvertsTheBoltzmannFactor) {
  EXPECT_NEAR(Thermometer({0, 3e-9, 3e-9}).temperature_at(std::exp(-2)), 1.5e-9, 3e-11);
}

}  // namespace kiln
