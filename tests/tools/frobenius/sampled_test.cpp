#include "engine/decompose/samplers/sampler.hpp"
#include "engine/qubo/enumeration.hpp"
#include "tests/tools/frobenius/semigroup_support.hpp"
#include "tools/frobenius/semigroup/sampled/sampling.hpp"
#include "tools/frobenius/semigroup/semigroup.hpp"

namespace kiln {

TEST(Semigroup, EachEncodingsGroundStateIsTheAperyElement) {
  Random random(39);
  int checked = 0;
  for (int trial = 0; trial < 25; ++trial) {
    const Generators generators = random_generators(11, 3, random);
    const Integer modulus = to_word(generators[0] + (trial % 2) * generators[1]);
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
    const Integer modulus = to_word(generators[0]);
    ElementTable table;
    for (const Integer element : sieved_apery_set(generators, modulus))
      table.push_back(Element{element, *Semigroup(generators, {}).representation(element)});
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
