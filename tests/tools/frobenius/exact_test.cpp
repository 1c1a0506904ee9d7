#include <fmt/ranges.h>

#include <set>

#include "tests/tools/frobenius/semigroup_support.hpp"
#include "tools/frobenius/semigroup/apery_table.hpp"
#include "tools/frobenius/semigroup/denumerant.hpp"
#include "tools/frobenius/semigroup/lattice/apery_lattice.hpp"
#include "tools/frobenius/semigroup/semigroup.hpp"

namespace kiln {

enum class SemigroupKind { random, arithmetic, symmetric, common_factors, redundant, wide };

class SemigroupOfKind : public testing::TestWithParam<SemigroupKind> {};

namespace {

#ifdef NDEBUG
constexpr int kSemigroupsOfEachKind = 600;
#else
constexpr int kSemigroupsOfEachKind = 25;
#endif

BigInt random_digits(std::size_t digits, Random& random) {
  BigInt number = 1 + random.below(9);
  while (--digits > 0) number = 10 * number + random.below(10);
  return number;
}

Generators generators_of_digits(std::size_t count, std::size_t digits, Random& random) {
  for (BigVector values(count);;) {
    for (BigInt& value : values) value = random_digits(digits, random);
    if (common_divisor(values) == 1) return Generators(values);
  }
}

BigVector draw_generators(SemigroupKind kind, Random& random) {
  BigVector values = random_generators(kind == SemigroupKind::random ? 3000 : 200,
                                       kind == SemigroupKind::random ? 7 : 5, random)
                         .values();
  if (kind == SemigroupKind::arithmetic) {
    const BigInt first = 2 + random.below(2000);
    const BigInt start = first * (1 + random.below(3));
    const Integer step = 1 + random.below(40);
    values = {first};
    for (Integer k = 1 + random.below(9); k > 0; --k) values.push_back(start + k * step);
    if (random.below(3) == 0) values.emplace_back(2 + random.below(9000));
  } else if (kind == SemigroupKind::symmetric) {
    // Gluing an element to a multiple of a symmetric semigroup leaves it symmetric.
    values = {1};
    for (Integer k = 1 + random.below(4); k > 0; --k) {
      BigInt element = values[0];
      for (const BigInt& value : values) element += value * (1 + random.below(3));
      const Integer factor = 2 + random.below(6);
      for (BigInt& value : values) value *= factor;
      values.push_back(element);
    }
  } else if (kind == SemigroupKind::common_factors) {
    for (const Integer factor : {2, 3, 5}) {
      for (BigInt& value : values) value *= random.below(3) == 0 ? 1 : factor;
    }
  } else if (kind == SemigroupKind::redundant) {
    for (Integer k = 1 + random.below(12); k > 0; --k) {
      const BigInt first = values[random.below(values.size())];
      values.push_back(first * (1 + random.below(4)) + values[random.below(values.size())]);
    }
  } else if (kind == SemigroupKind::wide) {
    for (BigInt& value : std::span(values).subspan(1))
      value += values[0] * random_digits(17 + random.below(9), random);
  }
  return values;
}

Generators draw_semigroup(SemigroupKind kind, Random& random) {
  for (;;) {
    const BigVector values = draw_generators(kind, random);
    if (common_divisor(values) == 1) return Generators(values);
  }
}

std::vector<Coefficients> every_factorization(std::span<const BigInt> generators, const BigInt& value) {
  if (generators.empty()) return value == 0 ? std::vector<Coefficients>(1) : std::vector<Coefficients>();
  std::vector<Coefficients> all;
  for (BigInt copies = 0; copies * generators[0] <= value; ++copies) {
    for (Coefficients& rest : every_factorization(generators.subspan(1), value - copies * generators[0])) {
      rest.insert(rest.begin(), copies);
      all.push_back(std::move(rest));
    }
  }
  return all;
}

// Into how many groups the factorizations fall, if those are joined that one of the relations leads between.
std::size_t groups_under(const std::vector<Relation>& relations, const std::vector<Coefficients>& all) {
  std::set<Coefficients> left(all.begin(), all.end());
  std::size_t groups = 0;
  for (; !left.empty(); ++groups) {
    for (std::vector<Coefficients> reached{left.extract(left.begin()).value()}; !reached.empty();) {
      const Coefficients x = reached.back();
      reached.pop_back();
      for (const auto& [first, second] : relations) {
        for (const auto& [from, to] : {std::tie(first, second), std::tie(second, first)}) {
          Coefficients y = x;
          for (std::size_t j = 0; j < y.size(); ++j) y[j] = y[j] < from[j] ? -1 : y[j] - from[j] + to[j];
          if (left.erase(y) > 0) reached.push_back(y);
        }
      }
    }
  }
  return groups;
}

}  // namespace

TEST(Semigroup, ExactAnswersMatchASieve) {
  Random random(38);
  for (int trial = 0; trial < 200; ++trial) {
    const Generators generators = random_generators(45, 5, random);
    const Semigroup semigroup(generators, {});
    const std::vector<bool> member = sieve(generators);
    const Integer modulus = to_word(generators[0] + (trial % 2) * generators[1]);
    const std::vector<Integer> expected = sieved_apery_set(generators, modulus);
    const auto table = semigroup.table(modulus);
    for (Integer residue = 0; residue < modulus; ++residue)
      ASSERT_EQ(table->element(residue), expected[residue]);
    const Integer last_gap = member.rend() - std::find(member.rbegin(), member.rend(), false) - 1;
    ASSERT_EQ(semigroup.genus(), std::count(member.begin(), member.end(), false));
    ASSERT_EQ(semigroup.frobenius_number(), last_gap);
    BigVector pseudo;
    bool is_symmetric = true;
    for (Integer value = 0; value <= last_gap; ++value) {
      const auto leads_in = [&](const BigInt& generator) { return member[value + to_word(generator)]; };
      if (!member[value] && std::ranges::all_of(generators.values(), leads_in)) pseudo.emplace_back(value);
      is_symmetric = is_symmetric && member[value] != member[last_gap - value];
    }
    ASSERT_EQ(semigroup.pseudo_frobenius_numbers(), pseudo);
    ASSERT_EQ(semigroup.summary().is_symmetric(), is_symmetric);
    for (std::size_t value = trial % 7; value < std::min<std::size_t>(member.size(), 300); value += 7) {
      const auto coefficients = semigroup.representation(value);
      ASSERT_EQ(coefficients.has_value(), member[value]);
      ASSERT_TRUE(!coefficients || inner_product(*coefficients, generators.values()) == value);
    }
  }
}

TEST_P(SemigroupOfKind, TheLatticeAgreesWithTheTable) {
  Random random(50 + static_cast<int>(GetParam()));
  for (int trial = 0; trial < kSemigroupsOfEachKind; ++trial) {
    const Generators generators = draw_semigroup(GetParam(), random);
    SCOPED_TRACE(fmt::format("{}", fmt::join(generators.values(), " ")));
    const bool is_multiplicity = trial % 4 != 0;
    const BigInt other = GetParam() == SemigroupKind::wide ? generators[0] : generators[1];
    const BigInt modulus = is_multiplicity ? generators[0] : other + random.below(2) * generators[0];
    const auto table = apery_table(generators, modulus, {});
    const auto lattice = apery_lattice(generators, modulus, {});
    ASSERT_EQ(lattice->frobenius_number(), table->frobenius_number());
    ASSERT_EQ(lattice->genus(), table->genus());
    ASSERT_EQ(lattice->pseudo_frobenius_numbers(), table->pseudo_frobenius_numbers());
    ASSERT_EQ(lattice->minimal_generators(generators), table->minimal_generators(generators));
    ASSERT_EQ(Semigroup(generators, {}).frobenius_number(), table->frobenius_number());
    ASSERT_EQ(Semigroup(generators, {}).genus(), table->genus());
    ASSERT_TRUE(GetParam() != SemigroupKind::symmetric || lattice->pseudo_frobenius_numbers().size() == 1);
    for (int k = 0; k < 5; ++k) {
      const BigInt residue = random.next() % modulus;
      const BigInt element = table->element(residue);
      ASSERT_EQ(lattice->element(residue), element);
      ASSERT_TRUE(lattice->generates(element) && !lattice->generates(element - modulus));
      ASSERT_TRUE(!is_multiplicity ||
                  lattice->representation(element + modulus) == table->representation(element + modulus));
    }
    ASSERT_TRUE(!is_multiplicity || minimal_presentation(generators, *lattice, {}) ==
                                        minimal_presentation(generators, *table, {}));
  }
}

INSTANTIATE_TEST_SUITE_P(Semigroup, SemigroupOfKind,
                         testing::Values(SemigroupKind::random, SemigroupKind::arithmetic,
                                         SemigroupKind::symmetric, SemigroupKind::common_factors,
                                         SemigroupKind::redundant, SemigroupKind::wide));

TEST(Semigroup, ThePresentationJoinsAllFactorizationsAndNeedsEachRelation) {
  Random random(60);
  for (int trial = 0; trial < kSemigroupsOfEachKind / 8; ++trial) {
    const Generators generators(Semigroup(random_generators(22, 6, random), {}).summary().minimal_generators);
    const Semigroup semigroup(generators, {});
    const std::vector<Relation> relations = semigroup.presentation();
    const BigInt last = semigroup.frobenius_number() + generators[0] + generators.values().back();
    for (BigInt value = 0; value <= last; ++value)
      ASSERT_LE(groups_under(relations, every_factorization(generators.values(), value)), 1);
    std::set<BigInt> degrees;
    for (std::size_t k = 0; k < relations.size(); ++k) {
      const BigInt degree = inner_product(relations[k].first, generators.values());
      ASSERT_EQ(inner_product(relations[k].second, generators.values()), degree);
      std::vector<Relation> others = relations;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
      ASSERT_EQ(groups_under(others, every_factorization(generators.values(), degree)), 2);
      degrees.insert(degree);
    }
    ASSERT_EQ(semigroup.betti_elements(), BigVector(degrees.begin(), degrees.end()));
  }
}

TEST(Semigroup, EveryWayToListAndToCountMatchesBruteForce) {
  Random random(61);
  for (int trial = 0; trial < kSemigroupsOfEachKind / 2; ++trial) {
    const Generators generators = random_generators(60, 5, random);
    const BigInt value = random.below(to_word(std::min<BigInt>(20 * generators[0], 300)));
    SCOPED_TRACE(fmt::format("{} from {}", value, fmt::join(generators.values(), " ")));
    const std::vector<Coefficients> expected = every_factorization(generators.values(), value);
    ASSERT_EQ(factorizations(Generators(generators.values()), value, {}), expected);
    ASSERT_EQ(denumerant(generators, value, {}), expected.size());
    const Knapsack knapsack{generators.values(), value};
    for (const Listing method : {Listing::search, Listing::search_with_tables, Listing::groebner_walk}) {
      std::vector<Coefficients> found;
      list_solutions(knapsack, method, {},
                     [&](const Coefficients& x) { return !found.emplace_back(x).empty(); });
      std::sort(found.begin(), found.end());
      ASSERT_EQ(found, expected);
    }
    for (const Counting method : {Counting::series, Counting::cones, Counting::listing})
      ASSERT_EQ(count_solutions(knapsack, method, {}), expected.size());
  }
}

TEST(Semigroup, TheConesCountAsTheOtherMethodsDoWhereNumbersAreHuge) {
  Random random(62);
  for (int trial = 0; trial < kSemigroupsOfEachKind / 10; ++trial) {
    const Knapsack huge_value{random_generators(300, 5, random).values(), random_digits(40, random)};
    ASSERT_EQ(count_solutions(huge_value, Counting::cones, {}),
              count_solutions(huge_value, Counting::series, {}));
    const Generators generators = generators_of_digits(3 + trial % 2, trial % 2 == 0 ? 30 : 7, random);
    const Knapsack huge_generators{generators.values(), 5 * Semigroup(generators, {}).frobenius_number()};
    ASSERT_EQ(count_solutions(huge_generators, Counting::cones, {}),
              count_solutions(huge_generators, Counting::listing, {}));
  }
}

TEST(Semigroup, AHugeFrobeniusNumberIsAGapAndTheNextFiftyNumbersAreNot) {
  Random random(63);
  for (int trial = 0; trial < kSemigroupsOfEachKind / 5; ++trial) {
    const Generators generators = generators_of_digits(3 + trial % 4, 10 + random.below(140), random);
    const auto set = apery_lattice(generators, generators[0], {});
    const BigInt number = set->frobenius_number();
    ASSERT_FALSE(set->generates(number));
    for (int k = 1; k <= 50; ++k) {
      const Coefficients x = set->representation(number + k).value();
      ASSERT_TRUE(std::ranges::min(x) >= 0 && inner_product(x, generators.values()) == number + k);
    }
    ASSERT_EQ(set->pseudo_frobenius_numbers().back(), number);
    // The genus also checks that the staircase has a point for each residue.
    ASSERT_GT(2 * set->genus(), number);
  }
}

// These have lattice vectors of very different lengths. The formulas are Roberts's and Selmer's.
TEST(Semigroup, HugeArithmeticSequencesMatchTheirFormulas) {
  Random random(64);
  for (int trial = 0; trial < kSemigroupsOfEachKind / 8; ++trial) {
    const BigInt first = random_digits(12 + random.below(60), random);
    const BigInt step = random_digits(1 + random.below(40), random);
    if (common_divisor(first, step) != 1) continue;
    const Integer steps = 2 + random.below(12);
    BigVector values;
    for (Integer k = 0; k <= steps; ++k) values.push_back(first + k * step);
    const Semigroup::Summary summary = Semigroup(Generators(values), {}).summary();
    ASSERT_EQ(summary.frobenius_number, (first - 2) / steps * first + (first - 1) * step);
    const BigInt quotient = (first - 1) / steps;
    ASSERT_EQ(2 * summary.genus, (first - 1) * (quotient + step) + (first - 1) % steps * (quotient + 1));
    ASSERT_EQ(summary.minimal_generators, values);
  }
}

}  // namespace kiln
