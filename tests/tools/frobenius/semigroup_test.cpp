#include <numeric>

#include "engine/decompose/samplers/sampler.hpp"
#include "engine/qubo/enumeration.hpp"
#include "tests/support.hpp"
#include "tools/frobenius/semigroup/classical.hpp"
#include "tools/frobenius/semigroup/sampling.hpp"

namespace kiln {
namespace {

Generators random_generators(Integer largest, std::size_t most, Random& random) {
  for (;;) {
    std::vector<Integer> values(2 + random.below(most - 1));
    for (Integer& value : values) value = 2 + random.below(largest - 1);
    if (std::accumulate(values.begin(), values.end(), Integer{0}, std::gcd<Integer, Integer>) == 1)
      return Generators(values);
  }
}

// Which numbers are elements, far enough to pass every Apéry element used here.
std::vector<bool> sieve(const Generators& generators) {
  const Integer largest = generators.values().back();
  std::vector<bool> member(largest * (largest + 3));
  member[0] = true;
  for (const Integer generator : generators.values()) {
    for (std::size_t value = generator; value < member.size(); ++value)
      member[value] = member[value] || member[value - generator];
  }
  return member;
}

std::vector<Integer> sieved_apery_set(const Generators& generators, Integer modulus) {
  const std::vector<bool> member = sieve(generators);
  std::vector<Integer> elements(modulus);
  std::iota(elements.begin(), elements.end(), 0);
  for (Integer& element : elements) {
    while (!member.at(element)) element += modulus;
  }
  return elements;
}

Integer value_of(const Generators& generators, const Coefficients& coefficients) {
  return std::inner_product(coefficients.begin(), coefficients.end(), generators.values().begin(),
                            Integer{0});
}

}  // namespace

TEST(Semigroup, ClassicalAnswersMatchASieve) {
  Random random(38);
  for (int trial = 0; trial < 200; ++trial) {
    const Generators generators = random_generators(45, 5, random);
    const std::vector<bool> member = sieve(generators);
    const Integer modulus = generators[0] + (trial % 2) * generators[1];
    ASSERT_EQ(classical_apery_set(generators, modulus).elements, sieved_apery_set(generators, modulus));
    const Invariants invariants = classical_invariants(generators);
    ASSERT_EQ(static_cast<Integer>(invariants.genus), std::count(member.begin(), member.end(), false));
    ASSERT_EQ(static_cast<Integer>(invariants.frobenius),
              member.rend() - std::find(member.rbegin(), member.rend(), false) - 1);
    for (std::size_t value = trial % 7; value < std::min<std::size_t>(member.size(), 300); value += 7) {
      const auto coefficients = classical_representation(generators, value);
      ASSERT_EQ(coefficients.has_value(), member[value]);
      ASSERT_TRUE(!coefficients || value_of(generators, *coefficients) == static_cast<Integer>(value));
    }
  }
}

TEST(Semigroup, ThreeGeneratorsMatchTheirTable) {
  Random random(41);
  for (int trial = 0; trial < 600; ++trial) {
    const Integer a = 2 + random.below(2000);
    // Generators close together, or close to a multiple, make the long runs of equal quotients.
    const auto other = [&] {
      return a * (1 + random.below(3)) + 1 + random.below(trial % 2 == 0 ? 9 : 3 * a);
    };
    const std::vector<Integer> values{a, other(), other()};
    if (std::gcd(a, std::gcd(values[1], values[2])) != 1) continue;
    const Generators generators(values);
    const AperySet table = classical_apery_set(generators, a);
    const Invariants invariants = classical_invariants(generators);
    ASSERT_TRUE(invariants.frobenius == table.invariants().frobenius &&
                invariants.genus == table.invariants().genus)
        << a << " " << values[1] << " " << values[2];
    ASSERT_EQ(minimal_generators_without_table(generators), table.minimal_generators(generators));
  }
}

TEST(Semigroup, EachEncodingsGroundStateIsTheAperyElement) {
  Random random(39);
  int checked = 0;
  for (int trial = 0; trial < 25; ++trial) {
    const Generators generators = random_generators(11, 3, random);
    const Integer modulus = generators[0] + (trial % 2) * generators[1];
    const std::vector<Integer> expected = sieved_apery_set(generators, modulus);
    const CongruenceLattice lattice(generators, modulus);
    for (const Encoding encoding : {Encoding::carry, Encoding::paper, Encoding::lattice}) {
      for (Integer residue = 0; residue < modulus; ++residue) {
        const Encoded encoded(generators, {residue, modulus}, encoding, std::nullopt, &lattice);
        if (encoded.size() > 17) continue;
        const auto [qubo, offset] = encoded.weights(encoded.proved_penalty());
        const Solution ground = enumerate_best(qubo, 1).front();
        ASSERT_EQ(encoded.element(ground.bits).value, expected[residue]);
        ASSERT_TRUE(encoded.violation(ground.bits) == 0 &&
                    ground.energy.to_integer() + offset == expected[residue]);
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 450);
}

TEST(Semigroup, TheMembershipQuboReachesZeroExactlyForElements) {
  const Generators generators({6, 9, 20});
  const std::vector<bool> member = sieve(generators);
  for (const Encoding encoding : {Encoding::carry, Encoding::paper}) {
    for (Integer value = 0; value < 60; ++value) {
      const auto [qubo, offset] = Encoded(generators, {value, 0}, encoding).weights(1);
      ASSERT_EQ(enumerate_best(qubo, 1).front().energy.to_integer() + offset == 0, member[value]) << value;
    }
  }
}

TEST(Semigroup, TheCertificateRejectsEveryCorruptedEntry) {
  Random random(40);
  for (int trial = 0; trial < 40; ++trial) {
    const Generators generators = random_generators(30, 4, random);
    const Integer modulus = generators[0];
    ElementTable table;
    for (const Integer element : sieved_apery_set(generators, modulus))
      table.push_back(Element{element, *classical_representation(generators, element)});
    ASSERT_TRUE(uncertified_residues(generators, table).empty());
    for (Integer residue = 0; residue < modulus; ++residue) {
      const auto shifted = [&](Integer copies, bool with_coefficient) {
        Element element = *table[residue];
        element.value += copies * modulus;
        element.coefficients[0] += with_coefficient ? copies : 0;
        return std::optional(element);
      };
      for (const auto& entry : {std::optional<Element>(), shifted(1, true), shifted(-1, true),
                                shifted(-1, false), table[(residue + 1) % modulus]}) {
        ElementTable corrupted = table;
        corrupted[residue] = entry;
        ASSERT_EQ(uncertified_residues(generators, corrupted), std::vector{residue});
      }
    }
  }
}

TEST(Semigroup, AnswersComeOnlyFromSamples) {
  const Generators generators({11, 19, 23});
  SamplingCounts counts;
  const QuboSolver tabu = [](const QuboTask& task, const Stop& stop) {
    return TabuSampler(task.qubo.size(), 0, 4 * task.effort)
        .sample({task.qubo, Bits(task.qubo.size()), {}, task.seed}, stop)
        .solutions;
  };
  const SampledTable solved = sample_apery_set(generators, 30, tabu, {}, counts, {});
  const std::vector<Integer> expected = sieved_apery_set(generators, 30);
  for (std::size_t i = 0; i < 30; ++i) EXPECT_EQ(solved.table[i]->value, expected[i]);
  EXPECT_GE(counts.qubos, 29);

  std::atomic<int> calls = 0;
  std::atomic<int> flag = 0;
  const QuboSolver useless = [&](const QuboTask& task, const Stop&) {
    if (++calls > 100) flag = 1;
    return std::vector{task.qubo.evaluated(Bits(task.qubo.size()))};
  };
  EXPECT_EQ(sample_apery_set(generators, 30, useless, {}, counts, Stop(&flag)).uncertified.size(), 29);
}

}  // namespace kiln
