#include "engine/exact/maxcut/semidefinite/vector_kernel.hpp"
#include "tests/support.hpp"

namespace kiln::maxcut {
namespace {

constexpr std::size_t kVectorCount = 37;

VectorProgram random_program(std::size_t rank, Random& random) {
  VectorProgram program{kVectorCount, rank, {}, {}};
  program.penalties.fill(0.1F);
  for (std::size_t v = 0; v < kVectorCount; ++v) {
    for (std::size_t k = 0; k < v % 7; ++k) {
      program.weights.columns.push_back(random.below(kVectorCount));
      program.weights.values.push_back(static_cast<float>(random.uniform() - 0.5));
    }
    program.weights.starts.push_back(static_cast<std::uint32_t>(program.weights.columns.size()));
  }
  for (std::size_t k = 0; k < 70; ++k) {
    Hypermetric& inequality = program.inequalities.emplace_back();
    inequality.multiplier = static_cast<float>(random.uniform());
    while (inequality.size < 3 + k % 3 * 2)
      inequality.slots[inequality.size++] = random.below(2 * kVectorCount);
  }
  return program;
}

// Before the parts along the vectors are taken out.
std::vector<double> plain_gradient(const VectorProgram& program, const AlignedVector<float>& vectors) {
  const std::size_t rank = program.rank;
  std::vector<double> gradient(vectors.size());
  for (std::size_t v = 0; v < program.size; ++v) {
    for (std::size_t at = program.weights.starts[v]; at < program.weights.starts[v + 1]; ++at) {
      for (std::size_t k = 0; k < rank; ++k)
        gradient[v * rank + k] +=
            program.weights.values[at] * vectors[program.weights.columns[at] * rank + k];
    }
  }
  for (const Hypermetric& inequality : program.inequalities) {
    std::vector<double> sum(rank);
    for (const auto member : inequality.members()) {
      for (std::size_t k = 0; k < rank; ++k)
        sum[k] += (member % 2 == 0 ? 1.0 : -1.0) * vectors[member / 2 * rank + k];
    }
    const double violation = 1 - std::inner_product(sum.begin(), sum.end(), sum.begin(), 0.0);
    const double multiplier = std::max(inequality.multiplier + 0.1 * violation, 0.0);
    for (const auto member : inequality.members()) {
      for (std::size_t k = 0; k < rank; ++k)
        gradient[member / 2 * rank + k] -= (member % 2 == 0 ? 1 : -1) * multiplier * sum[k];
    }
  }
  return gradient;
}

}  // namespace

TEST(VectorKernel, EveryTargetMatchesThePlainEquationsAndGivesTheSameBits) {
  Random random(120);
  for (std::size_t rank = kRowPadding; rank <= kLargestRank; rank += kRowPadding) {
    const VectorProgram program = random_program(rank, random);
    AlignedVector<float> start(kVectorCount * rank);
    for (float& each : start) each = static_cast<float>(random.uniform() - 0.5);
    std::optional<std::tuple<AlignedVector<float>, AlignedVector<float>, float, float>> first_results;
    for (const SimdTarget target : supported_simd_targets()) {
      SCOPED_TRACE(name_of(target));
      const VectorKernels kernels = vector_kernels(target);
      VectorPoint point{start, start, std::vector<float>(kVectorCount),
                        std::vector<float>(program.inequalities.size())};
      kernels.move_on_spheres(program, start.data(), 0.5F, start.data(), point.vectors.data());
      kernels.evaluate(program, point);
      const std::vector<double> expected = plain_gradient(program, point.vectors);
      for (std::size_t at = 0; at < expected.size(); ++at)
        ASSERT_NEAR(point.gradient[at] + point.diagonal[at / rank] * point.vectors[at], expected[at], 1e-4);

      GramMatrix gram{kVectorCount, 3 * kRowPadding, AlignedVector<float>(kVectorCount * 3 * kRowPadding)};
      kernels.fill_gram_matrix(program, point.vectors.data(), gram);
      EXPECT_NEAR(gram.row(36)[36], 1, 1e-5);
      Hypermetric inequality{2, {4, 11}};
      std::size_t scans = 0;
      const float squared_length = kernels.shorten(gram, inequality, 7, scans);
      std::vector<double> sum(rank);
      for (const auto member : inequality.members()) {
        for (std::size_t k = 0; k < rank; ++k)
          sum[k] += (member % 2 == 0 ? 1.0 : -1.0) * point.vectors[member / 2 * rank + k];
      }
      EXPECT_NEAR(squared_length, std::inner_product(sum.begin(), sum.end(), sum.begin(), 0.0), 1e-4);
      EXPECT_LT(squared_length, 4);

      const float product =
          kernels.add_and_dot(point.gradient.data(), 0.3F, start.data(), start.data(), start.size());
      const std::tuple results(point.gradient, gram.entries, squared_length, product);
      if (!first_results) first_results = results;
      EXPECT_EQ(results, *first_results);
    }
  }
}

}  // namespace kiln::maxcut
