#include "engine/qubo/enumeration.hpp"

#include "engine/solver.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

// Pairs of which one may be set, where the second is better by `lead`.
Qubo close_pairs(Variable pairs, double weight, Energy lead) {
  std::vector<Term> terms;
  for (Variable v = 0; v < 2 * pairs; v += 2)
    terms.insert(terms.end(), {{v, v, -weight}, {v, v + 1, 2 * weight}, {v + 1, v + 1, -lead - weight}});
  return {2 * pairs, terms};
}

Bits every_second(Variable pairs) {
  Bits bits(2 * pairs);
  for (Variable v = 1; v < bits.size(); v += 2) bits[v] = 1;
  return bits;
}

}  // namespace

TEST(Proof, TellsCloseFractionsApart) {
  // A lead that whole steps round away, one of a double's last bit, and one below that.
  for (const double lead : {0.004, 0x1p-24, 0x1p-40}) {
    const RunResult outcome = minimise(close_pairs(13, 5e8, lead), TabuSampler(), {});
    EXPECT_EQ(outcome.solutions.front().bits, every_second(13)) << lead;
    EXPECT_TRUE(outcome.proved_optimal()) << lead;
  }
}

TEST(Proof, ExactPresolveAgreesWithBruteForceInIntegers) {
  Random random(50);
  int proved = 0;
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<Term> terms = random_terms(9, 0.3, random, 0x1p60, 2);
    for (Term& term : terms) term.weight += static_cast<double>(random.below(7)) - 3;
    const auto energy_of = [&](const Bits& bits) {
      Int128 total = 0;
      for (const auto& [i, j, weight] : terms) total += weight.to_integer() * bits[i] * bits[j];
      return total;
    };
    Int128 least = 0;
    for (std::size_t state = 0; state < 512; ++state) least = std::min(least, energy_of(bits_of(state, 9)));
    const std::optional<Bits> optimum = optimum_by_exact_presolve(Qubo(9, terms), {});
    proved += optimum ? 1 : 0;
    ASSERT_TRUE(!optimum || energy_of(*optimum) == least) << trial;
  }
  EXPECT_EQ(proved, 100);
}

TEST(Proof, IsWithheldWhereWeightsSpanTooManyDigits) {
  for (const Variable size : {3, 40}) {
    std::vector<Term> terms{{0, 0, -1e60}, {1, 1, -1e-10}, {2, 2, -2e-10}, {1, 2, 1e20}};
    for (Variable v = 3; v < size; ++v) terms.push_back({v, v, 1e40});
    EXPECT_FALSE(minimise(Qubo(size, terms), TabuSampler(), {}).proved_optimal()) << size;
  }
  // Unless the optimum leads by more than rounding could hide.
  EXPECT_TRUE(minimise(Qubo(2, {{0, 0, -1}, {1, 1, -1}, {0, 1, 1e-60}}), TabuSampler(), {}).proved_optimal());
}

TEST(Proof, EveryComponentOfTwentyFourVariablesIsEnumerated) {
  Random random(51);
  std::vector<Term> terms;
  Energy least;
  for (Variable first = 0; first < 5 * 24; first += 24) {
    const Bits optimum = random.bits(24);
    const Qubo part = planted_qubo(optimum, 0.6, random);
    least += part.energy(optimum);
    for (const auto& [i, j, weight] : part.terms()) terms.push_back({first + i, first + j, weight});
  }
  const RunResult outcome = minimise(Qubo(5 * 24, terms), TabuSampler(), {});
  EXPECT_TRUE(outcome.proved_optimal());
  EXPECT_EQ(outcome.solutions.front().energy, least);
}

}  // namespace kiln
