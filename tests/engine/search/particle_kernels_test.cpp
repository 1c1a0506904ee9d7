#include <algorithm>

#include "engine/search/qubo/bifurcation/rounded_matrix.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

TEST(ParticleKernel, EveryTargetMatchesThePlainEquations) {
  constexpr std::size_t kWidth = 2 * kParticleChunk;
  Random random(8);
  Particles start;
  AlignedVector<float> couplings;
  for (std::size_t v = 0; v < kWidth; ++v) {
    start.positions.push_back(static_cast<float>(0.1 - random.uniform()));
    start.momenta.push_back(static_cast<float>(1.5 * random.uniform() - 0.3));
    start.fields.push_back(static_cast<float>(random.below(400)) - 200);
    couplings.push_back(static_cast<float>(0.002 * random.uniform()));
  }
  const ParticleStep step{1.25F, 0.5F, start.fields.data(), couplings.data()};
  Particles plain = start;
  std::vector<std::uint32_t> plain_crossed;
  for (std::uint32_t v = 0; v < kWidth; ++v) {
    plain.momenta[v] -= (start.positions[v] * step.spring + start.fields[v] * couplings[v]) * step.time;
    const float position = start.positions[v] + plain.momenta[v] * step.time;
    plain.positions[v] = std::clamp(position, -1.0F, 1.0F);
    if (position != plain.positions[v]) plain.momenta[v] = 0;
    if ((position > 0) != (start.positions[v] > 0)) plain_crossed.push_back(v);
  }
  for (const SimdTarget target : supported_simd_targets()) {
    Particles particles = start;
    std::vector<std::uint32_t> crossed(kWidth);
    crossed.resize(particle_kernels(target).move(particles, step, crossed.data()));
    EXPECT_EQ(particles.positions, plain.positions) << name_of(target);
    EXPECT_EQ(particles.momenta, plain.momenta) << name_of(target);
    EXPECT_EQ(crossed, plain_crossed) << name_of(target);
  }
}

TEST(ParticleKernel, EveryTargetSumsFieldsToTheSameBits) {
  Random random(9);
  AlignedVector<float> a;
  AlignedVector<float> b;
  AlignedVector<float> sum;
  double product = 0;
  for (std::size_t v = 0; v < 2 * kParticleChunk; ++v) {
    a.push_back(static_cast<float>(random.uniform()));
    b.push_back(static_cast<float>(random.uniform()));
    sum.push_back(a[v] + 0.3F * b[v]);
    product += a[v] * b[v];
  }
  const float first = particle_kernels(best_simd_target()).dot(a, b);
  EXPECT_NEAR(first, product, 1e-3);
  for (const SimdTarget target : supported_simd_targets()) {
    EXPECT_EQ(particle_kernels(target).dot(a, b), first) << name_of(target);
    AlignedVector<float> result = a;
    particle_kernels(target).add_multiple(result, 0.3F, b);
    EXPECT_EQ(result, sum) << name_of(target);
  }
}

// Its couplers are drawn from these values, and the linear weight of variable 0 tells the matrix's step.
Qubo matrix_problem(std::span<const double> values, Random& random) {
  constexpr Variable kSize = 330;
  std::vector<Term> terms{{0, 0, 1}};
  for (Variable a = 0; a < kSize; ++a) {
    for (Variable b = 0; b < a; ++b) terms.push_back({b, a, values[random.below(values.size())]});
  }
  return {kSize, std::move(terms)};
}

void expect_true_fields(const Qubo& qubo, const RoundedMatrix& matrix, SimdTarget target, Random& random) {
  const std::size_t width = matrix.linear().size();
  Particles particles{AlignedVector<float>(width), {}, matrix.linear(), AlignedVector<std::int16_t>(width)};
  Bits bits(qubo.size());
  // First all rows are added, which would overflow a sum that is not flushed. Then some are subtracted.
  for (const std::size_t one_in : {1, 2, 30}) {
    std::vector<std::uint32_t> crossed;
    for (Variable v = 0; v < qubo.size(); ++v) {
      if (random.below(one_in) != 0) continue;
      particles.positions[v] = (bits[v] ^= 1) != 0 ? 1 : -1;
      crossed.push_back(v);
    }
    matrix.apply_rows(particle_kernels(target), particles, crossed);
    for (Variable v = 0; v < width; ++v)
      ASSERT_EQ(particles.fields[v], v < qubo.size() ? matrix.linear()[0] * qubo.field(bits, v) : 0)
          << name_of(target);
  }
}

TEST(RoundedMatrix, KeepsTheTrueFieldsOfSmallWholeWeightsOnEveryTarget) {
  Random random(10);
  const std::vector<std::vector<double>> pairs{
      {127, 127, 127, 127, 126}, {-127, -127, -127, -127, -127, 0, 1}, {-1, 0, 1}, {-200, 2, 254}};
  const std::vector<std::vector<double>> bits{{-1, 1}, {0, 2}, {-4, 0}};
  double row_work = 1e9;
  for (const auto& kinds : {pairs, bits}) {
    const double work_of_earlier_kind = row_work;
    for (const std::vector<double>& values : kinds) {
      const Qubo qubo = matrix_problem(values, random);
      const RoundedMatrix matrix(qubo, {});
      EXPECT_EQ(matrix.rounding_error(), 0);
      EXPECT_LT(row_work = matrix.row_work(), work_of_earlier_kind);
      for (const SimdTarget target : supported_simd_targets())
        expect_true_fields(qubo, matrix, target, random);
    }
  }
}

TEST(RoundedMatrix, AFewLargeCouplersDoNotRoundTheOthers) {
  Random random(11);
  std::vector<Term> terms = matrix_problem(std::vector<double>{-1, 0, 1, 5}, random).terms();
  for (Variable v = 1; v < 100; ++v) terms.push_back({v, 3 * v, v % 2 == 0 ? 5000.0 : -7001.0});
  const Qubo qubo(330, terms);
  const RoundedMatrix matrix(qubo, {});
  EXPECT_EQ(matrix.rounding_error(), 0);
  for (const SimdTarget target : supported_simd_targets()) expect_true_fields(qubo, matrix, target, random);
}

}  // namespace
}  // namespace kiln
