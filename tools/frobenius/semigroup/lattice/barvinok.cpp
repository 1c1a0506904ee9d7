#include "tools/frobenius/semigroup/lattice/barvinok.hpp"

#include <atomic>
#include <deque>

#include "engine/runtime/random.hpp"
#include "tools/frobenius/semigroup/lattice/basis_reduction.hpp"

// By Brion's theorem, the sum of exp(t c·z) over the points z of the simplex is the sum of the same over the
// cones at its vertices. Each cone is a signed sum of unimodular ones, for which that is a product of
// geometric series. The count is the limit at t = 0, for any direction c that is orthogonal to no edge of
// those cones.
namespace kiln {
namespace {

constexpr std::size_t kPathsForEstimate = 16;
// The cones are shared among threads once there are this many.
constexpr std::size_t kSharedCones = 256;
// The terms are fractions, so they are added modulo a power of this prime that exceeds the count.
constexpr Integer kPrime = (Integer{1} << 61) - 1;
constexpr std::size_t kBitsPerPower = 60;

// A cone of the points z with r_i·z ≥ h_i, where the normals r_i are whole vectors. Other whole vectors are
// held by their coordinates in the normals, times the index, which makes those whole too.
struct Cone {
  int sign = 1;
  BigInt index;         // The magnitude of the normals' determinant. It is 1 in a unimodular cone.
  BigMatrix basis;      // Of all whole vectors.
  BigVector direction;  // c
  BigVector heights;    // h, times the denominator.
  BigInt denominator;
};

// The points are x = solution + the sum of z_k times basis vector k, so x_j ≥ 0 has column j as its normal.
Cone cone_at_vertex(const KernelLattice& lattice, std::size_t vertex, const BigVector& solution,
                    const BigVector& direction, const Stop& stop) {
  const ScaledInverse inverse = scaled_inverse(without_column(lattice.basis(), vertex), stop);
  Cone cone{1, inverse.denominator, BigMatrix(direction.size()), {}, {}, inverse.denominator};
  for (const BigVector& row : inverse.numerators) {
    for (std::size_t k = 0; k < row.size(); ++k) cone.basis[k].push_back(row[k]);
  }
  cone.direction = combination(direction, cone.basis);
  for (std::size_t j = 0; j < solution.size(); ++j) {
    if (j != vertex) cone.heights.push_back(-solution[j] * cone.denominator);
  }
  return cone;
}

// A whole vector whose coordinates are small, not all 0, and not all negative. Each is at most half the
// index.
BigVector short_vector(Cone& cone, const Stop& stop) {
  shorten_rows(cone.basis, stop);
  BigVector shortest;
  BigInt least_length = 0;
  for (BigVector row : cone.basis) {
    for (BigInt& entry : row) entry = centred_remainder(entry, cone.index);
    const BigInt length = inner_product(row, row);
    if (length == 0 || (least_length != 0 && length >= least_length)) continue;
    least_length = length;
    shortest = std::move(row);
  }
  if (std::ranges::max(shortest) <= 0) {
    for (BigInt& entry : shortest) entry = -entry;
  }
  return shortest;
}

Cone with_normal_replaced(Cone cone, std::size_t i, const BigVector& normal) {
  const int sign = normal[i].sign();
  const auto change_coordinates = [&](BigVector& vector) {
    for (std::size_t j = 0; j < vector.size(); ++j) {
      if (j != i) vector[j] = (normal[i] * vector[j] - normal[j] * vector[i]) / cone.index * sign;
    }
    vector[i] *= sign;
  };
  for (BigVector& row : cone.basis) change_coordinates(row);
  change_coordinates(cone.direction);
  cone.heights[i] = inner_product(normal, cone.heights) / cone.index;
  cone.sign *= sign;
  cone.index = abs(normal[i]);
  return cone;
}

// Cones of smaller index, whose signed sum is this one but for cones that hold a line, which count as 0.
std::vector<Cone> decomposition(Cone cone, const Stop& stop) {
  const BigVector normal = short_vector(cone, stop);
  std::vector<Cone> parts;
  for (std::size_t i = 0; i < normal.size(); ++i) {
    if (normal[i] != 0) parts.push_back(with_normal_replaced(cone, i, normal));
  }
  return parts;
}

struct Fraction {
  BigInt numerator = 0;
  BigInt denominator = 1;
};

// A unimodular cone's sum is exp(t a) over the product of 1 - exp(t b_i), where a is c times its lowest point
// and b_i is c times its edge i. Its term in the count is the constant one in the series of that.
class ConstantTerms {
 public:
  ConstantTerms(std::size_t dimension, BigInt modulus) : modulus_(std::move(modulus)), inverses_{0} {
    for (std::size_t k = 1; k <= dimension + 1; ++k) inverses_.push_back(*inverse_modulo(k, modulus_));
    BigVector series{1};  // Of (exp(x) - 1) / x.
    for (std::size_t k = 1; k <= dimension; ++k)
      series.push_back(series.back() * inverses_[k + 1] % modulus_);
    slopes_.resize(dimension + 1);
    for (std::size_t k = 1; k <= dimension; ++k) {
      BigInt slope = -BigInt(k) * series[k];
      for (std::size_t i = 1; i < k; ++i) slope -= slopes_[i] * series[k - i];
      slopes_[k] = slope % modulus_;
    }
  }

  [[nodiscard]] Fraction of(const Cone& cone) const {
    const std::size_t dimension = cone.direction.size();
    BigVector slopes(dimension + 1);
    BigInt lowest = 0;
    BigInt denominator = cone.sign;
    for (std::size_t i = 0; i < dimension; ++i) {
      const BigInt edge = cone.direction[i] % modulus_;
      lowest += ceiling_divide(cone.heights[i], cone.denominator) * edge;
      denominator = -denominator * edge % modulus_;
      BigInt power = 1;
      for (std::size_t k = 1; k <= dimension; ++k) slopes[k] += power = power * edge % modulus_;
    }
    for (std::size_t k = 1; k <= dimension; ++k) slopes[k] = slopes[k] * slopes_[k] % modulus_;
    slopes[1] += lowest % modulus_;
    // The exponential of the series whose coefficient k is slopes[k] / k.
    BigVector series{1};
    for (std::size_t k = 1; k <= dimension; ++k) {
      BigInt sum = 0;
      for (std::size_t i = 1; i <= k; ++i) sum += slopes[i] * series[k - i];
      series.push_back(sum * inverses_[k] % modulus_);
    }
    return {series.back(), denominator};
  }

  void add(Fraction& sum, const Fraction& term) const {
    sum.numerator = (sum.numerator * term.denominator + term.numerator * sum.denominator) % modulus_;
    sum.denominator = sum.denominator * term.denominator % modulus_;
  }

  // Nothing if the direction was orthogonal to an edge, modulo the prime.
  [[nodiscard]] std::optional<BigInt> value_of(const Fraction& sum) const {
    const std::optional<BigInt> inverse = inverse_modulo(sum.denominator, modulus_);
    return inverse ? std::optional(residue_of(sum.numerator * *inverse, modulus_)) : std::nullopt;
  }

 private:
  BigInt modulus_;
  BigVector inverses_;
  BigVector slopes_;  // k times coefficient k in the series of log(x / (exp(x) - 1)).
};

Fraction sum_over_cones(std::deque<Cone> cones, const ConstantTerms& terms, const WorkLimits& limits) {
  Fraction total;
  for (; !cones.empty() && cones.size() < kSharedCones; cones.pop_front()) {
    if (cones.front().index == 1) {
      terms.add(total, terms.of(cones.front()));
    } else {
      std::ranges::move(decomposition(cones.front(), limits.stop), std::back_inserter(cones));
    }
  }
  std::vector<Fraction> sums(cones.size());
  std::atomic<std::size_t> done = 0;
  limits.for_each(cones.size(), kSharedCones, [&](std::size_t k) {
    for (std::vector<Cone> stack{cones[k]}; !stack.empty();) {
      Cone cone = std::move(stack.back());
      stack.pop_back();
      if (cone.index == 1) {
        terms.add(sums[k], terms.of(cone));
        continue;
      }
      limits.check([&] { return fmt::format("{} of {} cones", done.load(), cones.size()); });
      std::ranges::move(decomposition(std::move(cone), limits.stop), std::back_inserter(stack));
    }
    ++done;
  });
  for (const Fraction& sum : sums) terms.add(total, sum);
  return total;
}

}  // namespace

double estimated_cones(const KernelLattice& lattice, const Stop& stop) {
  const std::size_t vertices = lattice.generators().size();
  Random random(0);
  double sum = 0;
  for (std::size_t path = 0; path < kPathsForEstimate; ++path) {
    Cone cone = cone_at_vertex(lattice, path % vertices, BigVector(vertices), BigVector(vertices - 1), stop);
    auto cones = static_cast<double>(vertices);
    while (cone.index > 1) {
      std::vector<Cone> parts = decomposition(std::move(cone), stop);
      cones *= static_cast<double>(parts.size());
      cone = std::move(parts[random.below(parts.size())]);
    }
    sum += cones;
  }
  return sum / kPathsForEstimate;
}

BigInt count_by_cones(const KernelLattice& lattice, const BigInt& value, const WorkLimits& limits) {
  const BigVector& generators = lattice.generators();
  const std::size_t dimension = generators.size() - 1;
  // The other coefficients decide the first.
  std::size_t count_bits = 0;
  for (const BigInt& generator : std::span(generators).subspan(1))
    count_bits += bit_length(value / generator);
  const ConstantTerms terms(dimension, pow(BigInt(kPrime), 1 + count_bits / kBitsPerPower));
  const BigVector solution = lattice.positive_solution(value);
  for (Random random(0);;) {
    BigVector direction(dimension);
    for (BigInt& entry : direction) entry = random.next();
    std::deque<Cone> cones;
    for (std::size_t vertex = 0; vertex < generators.size(); ++vertex)
      cones.push_back(cone_at_vertex(lattice, vertex, solution, direction, limits.stop));
    if (const std::optional<BigInt> count = terms.value_of(sum_over_cones(std::move(cones), terms, limits)))
      return *count;
  }
}

}  // namespace kiln
