#include "tools/frobenius/semigroup/lattice/groebner_basis.hpp"

#include <cmath>

#include "tools/frobenius/semigroup/lattice/buchberger.hpp"
#include "tools/frobenius/semigroup/lattice/normal_form.hpp"

namespace kiln {
namespace {

// Each generator more multiplies the size of the basis by about this.
constexpr double kGrowthOfBasis = 3;

BigVector within_the_limit(BigVector generators) {
  if (generators.size() > kMostCoordinates) {
    throw InputError(fmt::format(
        "the multiplicity is too large for a table, and the lattice method has a limit of {} generators",
        kMostCoordinates));
  }
  return generators;
}

// Generators with a pattern, such as an arithmetic sequence, have relations among a few of them, and a small
// basis. Only the reduced vectors that involve many generators count towards the estimate.
void refuse_what_cannot_finish(const KernelLattice& lattice, const WorkLimits& limits) {
  const std::size_t count = lattice.generators().size();
  const auto is_dense = [&](const BigVector& row) {
    return 2 * static_cast<std::size_t>(std::ranges::count(row, 0)) < count;
  };
  const auto dense = static_cast<std::size_t>(std::ranges::count_if(lattice.basis(), is_dense));
  if (2 * dense < count) return;
  const double vectors = usual_groebner_size(dense + 1);
  limits.require(vectors * static_cast<double>(count * sizeof(BigInt)), [&] {
    return fmt::format("the Groebner basis of {} such generators has about {:.0e} vectors, which", count,
                       vectors);
  });
}

// Weights under which the staircase is about as long in each coordinate.
BigVector weights_of_staircase(const BigMatrix& vectors) {
  std::vector<std::size_t> bits(vectors.front().size());
  for (const BigVector& vector : vectors) {
    for (std::size_t j = 0; j < bits.size(); ++j) {
      if (vector[j] > 0 || j == 0) bits[j] = std::max(bits[j], bit_length(vector[j]));
    }
  }
  const std::size_t most_bits = std::ranges::max(bits);
  BigVector weights;
  weights.reserve(bits.size());
  for (const std::size_t length : bits) weights.push_back(BigInt(1) << (most_bits - length));
  return weights;
}

}  // namespace

GroebnerBasis::GroebnerBasis(BigVector generators, const WorkLimits& limits)
    : lattice_(within_the_limit(std::move(generators)), limits.stop),
      vectors_(usual_entry_bits(lattice_)),
      stop_(limits.stop) {
  refuse_what_cannot_finish(lattice_, limits);
  BigMatrix vectors = groebner_vectors(lattice_, limits);
  std::stable_partition(vectors.begin(), vectors.end(),
                        [](const BigVector& vector) { return vector[0] < 0; });
  // Reduction is quick from a point near the staircase, whose shape may be far from that of the first norm.
  lattice_.reduce_in_norm(weights_of_staircase(vectors), limits.stop);
  vectors_ = DivisorIndex<BigInt>(usual_entry_bits(lattice_));
  for (const BigVector& vector : vectors) vectors_.insert(vector);
}

BigVector GroebnerBasis::reduced(BigVector x) const {
  reduce_fully(x, vectors_, stop_);
  return x;
}

std::optional<BigVector> GroebnerBasis::normal_form(const BigInt& value) const {
  if (value % lattice_.divisor() != 0) return std::nullopt;
  return reduced(lattice_.positive_solution(value));
}

std::optional<BigVector> GroebnerBasis::representation(const BigInt& value) const {
  std::optional<BigVector> x = value < 0 ? std::nullopt : normal_form(value);
  return x && x->front() >= 0 ? x : std::nullopt;
}

double usual_groebner_size(std::size_t generators) {
  return std::pow(kGrowthOfBasis, static_cast<double>(generators) - 2);
}

}  // namespace kiln
