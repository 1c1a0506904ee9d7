#include <set>

#include "engine/search/special/equations/bit_search.hpp"
#include "engine/search/special/equations/null_space.hpp"
#include "engine/solver.hpp"
#include "tests/engine/method_harness.hpp"
#include "tests/engine/search/sample_problems.hpp"

namespace kiln {
namespace {

// Every combination of the vectors whose factors are at most `reach`.
std::vector<RealVector> lattice_points_within(const std::vector<RealVector>& basis, int reach) {
  std::vector<RealVector> points{RealVector(basis.front().size())};
  for (const RealVector& vector : basis) {
    for (const RealVector& point : std::exchange(points, {})) {
      for (int factor = -reach; factor <= reach; ++factor)
        subtract_multiple<double>(points.emplace_back(point), factor, vector);
    }
  }
  return points;
}

// The least energy that the method delivers before it ends.
Energy lone_result(std::string_view name, View view, const Qubo& qubo) {
  PresolvedViews views(qubo, SearchSettings{.disabled = {kPresolve}});
  const MethodRow& row = *std::ranges::find_if(
      all_rows(), [&](const MethodRow& each) { return each.name == name && each.view == view; });
  EXPECT_NE(row.role_on(views), Role::absent);
  LoneMethod method(row, views, row.prepare(views), 1, views.given().default_solution());
  while (!method.advance(1e6).has_ended) continue;
  return method.state.best().energy;
}

}  // namespace

TEST(Equations, AnEnumerationWithoutPruningListsEveryNearPoint) {
  constexpr std::size_t kSize = 4;
  constexpr double kSquaredRadius = 90.5;
  Random random(70);
  for (int trial = 0; trial < 10; ++trial) {
    std::vector vectors(kSize, RealVector(kSize));
    RealVector target(kSize);
    for (std::size_t k = 0; k < kSize; ++k) {
      for (std::size_t j = 0; j < kSize; ++j) vectors[k][j] = (j == k ? 7.0 : -1.0) + random.below(3);
      target[k] = 3 * random.uniform();
    }
    std::set<RealVector> expected;
    for (const RealVector& point : lattice_points_within(vectors, 4)) {
      if (dot(point, point) - 2 * dot(point, target) + dot(target, target) <= kSquaredRadius)
        expected.insert(point);
    }
    TriangularBasis basis(vectors);
    basis.move_to_front(1, {3, -2, 5});
    basis.reduce(0, kSize, 1000);
    const RealVector in_frame = basis.refresh(target);
    std::multiset<RealVector> found;
    for (PrunedEnumeration search(basis, 0, RealVector(kSize, kSquaredRadius), in_frame);
         !search.has_ended();) {
      if (!search.find_next(3)) continue;
      RealVector point(kSize);
      for (std::size_t k = 0; k < kSize; ++k)
        subtract_multiple(point, -search.factors()[k], basis.vectors()[k]);
      found.insert(point);
    }
    ASSERT_FALSE(expected.empty());
    ASSERT_EQ(found, std::multiset(expected.begin(), expected.end()));
  }
}

TEST(Equations, TheSearchFindsTheSameBitsAsBruteForce) {
  constexpr std::size_t kSize = 14;
  Random random(71);
  for (int trial = 0; trial < 12; ++trial) {
    const Bits planted = random.bits(kSize);
    std::vector equations(1 + trial % 3, WholeEquation{WholeVector(kSize)});
    const auto sum_of = [](const WholeEquation& equation, const Bits& bits) {
      return std::inner_product(bits.begin(), bits.end(), equation.factors.begin(), std::int64_t{0});
    };
    for (WholeEquation& equation : equations) {
      // The widest factors take several passes of the reduction.
      for (std::int64_t& factor : equation.factors)
        factor = static_cast<std::int64_t>(random.next() >> (trial % 4 == 0 ? 16 : 58));
      equation.target = sum_of(equation, planted);
    }
    std::set<Bits> expected;
    for (std::size_t state = 0; state < 1U << kSize; ++state) {
      Bits bits(kSize);
      for (std::size_t v = 0; v < kSize; ++v) bits[v] = state >> v & 1;
      if (std::ranges::all_of(equations,
                              [&](const WholeEquation& each) { return sum_of(each, bits) == each.target; }))
        expected.insert(bits);
    }
    Work work = 0;
    std::set<Bits> found;
    for (BitSearch search(SolutionLattice::of(equations, work, {}).value(), trial);
         !search.is_exhausted() && search.work() < 3e7;) {
      if (const std::optional<Bits> bits = search.step()) found.insert(*bits);
    }
    ASSERT_EQ(found, expected) << trial;
  }
  Work work = 0;
  EXPECT_FALSE(SolutionLattice::of({{{2, 4, 6}, 5}}, work, {}));
}

TEST(Equations, TheLatticeSolvesOverlappingSquaresFromTheWeightsAlone) {
  Random random(72);
  const Bits planted = random.bits(44);
  const Qubo qubo = market_split_qubo(6, planted, random);
  EXPECT_EQ(lone_result("lattice enumeration", View::whole_qubo, qubo), qubo.energy(planted));
}

TEST(Equations, ReflectionsFindPlantedSpinsAndDeclineRandomCouplers) {
  Random random(73);
  const Bits planted = random.bits(120);
  const Qubo qubo = planted_dense_qubo(96, planted, random);
  EXPECT_EQ(lone_result("douglas-rachford", View::qubo, qubo), qubo.energy(planted));
  EXPECT_NEAR(skewness_of_spectrum(qubo, random), std::sqrt(120.0 / 96), 0.4);
  EXPECT_NEAR(skewness_of_spectrum(random_qubo(300, 1, random), random), 0, 0.3);
}

}  // namespace kiln
