#include "engine/search/qubo/null_move.hpp"

#include <numeric>

#include "tests/support.hpp"

namespace kiln {

TEST(NullMove, LeadsFromAnySolutionOfOverlappingEquationsToTheBest) {
  constexpr Variable kSize = 14;
  Random random(60);
  int improved = 0;
  for (int trial = 0; trial < 12; ++trial) {
    const Bits feasible = random.bits(kSize);
    std::vector<Term> terms = random_terms(kSize, 0, random);
    for (int row = 0; row <= trial % 3; ++row) {
      std::vector<double> factors(kSize);
      for (double& factor : factors) factor = (1.0 + random.below(3)) * (random.coin() ? 1 : -1);
      const double target = std::inner_product(factors.begin(), factors.end(), feasible.begin(), 0.0);
      for (Variable a = 0; a < kSize; ++a) {
        terms.push_back({a, a, -2000 * target * factors[a]});
        for (Variable b = 0; b < kSize; ++b) terms.push_back({a, b, 1000 * factors[a] * factors[b]});
      }
    }
    const Qubo qubo(kSize, terms);
    const std::optional<Bits> moved = best_null_move(qubo, feasible);
    EXPECT_EQ(plain_energy(terms, moved.value_or(feasible)), all_energies(qubo).front());
    improved += moved ? 1 : 0;
  }
  EXPECT_GT(improved, 6);
}

TEST(NullMove, DeclinesAProblemOfFullRank) {
  Random random(61);
  EXPECT_FALSE(best_null_move(random_qubo(30, 1, random), random.bits(30)));
}

}  // namespace kiln
