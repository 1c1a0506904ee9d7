#include "engine/transform/presolve/equation_lattice.hpp"

#include <optional>

#include "engine/qubo/energy.hpp"

namespace kiln {
namespace {

using LongVector = std::vector<Int128>;

// Within these, no product or sum below overflows, and doubles are good enough to reduce the basis.
constexpr double kLargestBasisEntry = 0x1p36;
constexpr double kLargestOriginEntry = 0x1p50;
constexpr double kLargestMultiple = 0x1p80;
// Each round of moving the origin gains the digits of a double.
constexpr int kCentringRounds = 4;
// The dual basis must invert the basis this well, or the coordinates are left without bounds.
constexpr double kLargestDualError = 1e-6;

Int128 magnitude_of(Int128 value) { return value < 0 ? -value : value; }

bool exceeds(const LongVector& vector, double limit) {
  return std::any_of(vector.begin(), vector.end(),
                     [&](Int128 entry) { return static_cast<double>(magnitude_of(entry)) > limit; });
}

Int128 exact_dot(const WholeVector& a, const WholeVector& b) {
  Int128 sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) sum += Int128{a[j]} * b[j];
  return sum;
}

// Euclid's algorithm among the vectors, on what each adds to an equation's left side. It leaves one vector
// that adds anything, and returns its place: the number of vectors if there is none, and nothing on overflow.
std::optional<std::size_t> isolate_pivot(std::vector<LongVector>& vectors, LongVector& sums) {
  for (;;) {
    std::size_t pivot = sums.size();
    for (std::size_t k = 0; k < sums.size(); ++k) {
      if (sums[k] != 0 && (pivot == sums.size() || magnitude_of(sums[k]) < magnitude_of(sums[pivot])))
        pivot = k;
    }
    bool is_alone = true;
    for (std::size_t k = 0; k < sums.size(); ++k) {
      if (k == pivot || sums[k] == 0) continue;
      is_alone = false;
      const Int128 times = sums[k] / sums[pivot];
      if (static_cast<double>(magnitude_of(times)) > kLargestMultiple) return std::nullopt;
      sums[k] -= times * sums[pivot];
      subtract_multiple(vectors[k], times, vectors[pivot]);
      if (exceeds(vectors[k], kLargestBasisEntry)) return std::nullopt;
    }
    if (is_alone) return pivot;
  }
}

}  // namespace

EquationLattice::EquationLattice(std::vector<Domain> domains) : domains_(std::move(domains)) {
  for (std::size_t j = 0; j < domains_.size(); ++j) {
    const Domain& domain = domains_[j];
    middle_.push_back(domain.is_bounded() ? (domain.lower + domain.upper) / 2 : domain.nearest(0));
    basis_.emplace_back(domains_.size())[j] = 1;
  }
  origin_ = middle_;
  update_dual_basis();
}

EquationLattice::Result EquationLattice::add_equation(const WholeVector& coefficients,
                                                      std::int64_t right_side) {
  std::vector<LongVector> vectors;
  LongVector sums;
  for (const WholeVector& vector : basis_) {
    vectors.emplace_back(vector.begin(), vector.end());
    sums.push_back(exact_dot(coefficients, vector));
  }
  const std::optional<std::size_t> pivot = isolate_pivot(vectors, sums);
  if (!pivot) return Result::numbers_too_large;
  const Int128 missing = right_side - exact_dot(coefficients, origin_);
  if (*pivot == sums.size()) return missing == 0 ? Result::solved : Result::no_solution;
  if (missing % sums[*pivot] != 0) return Result::no_solution;
  const Int128 times = missing / sums[*pivot];
  if (static_cast<double>(magnitude_of(times)) > kLargestMultiple) return Result::numbers_too_large;

  LongVector offset(origin_.size());  // Of the new origin from the middle.
  for (std::size_t j = 0; j < offset.size(); ++j)
    offset[j] = origin_[j] - middle_[j] + times * vectors[*pivot][j];
  basis_.clear();
  for (std::size_t k = 0; k < vectors.size(); ++k) {
    if (k != *pivot) basis_.emplace_back(vectors[k].begin(), vectors[k].end());
  }
  reduce_basis(basis_);
  update_dual_basis();

  for (int round = 0; round < kCentringRounds; ++round) {
    const LongVector before = offset;
    for (std::size_t k = 0; k < basis_.size(); ++k) {
      const double coordinate = std::round(dot(before, dual_basis_[k]));
      const LongVector vector(basis_[k].begin(), basis_[k].end());
      if (!(std::abs(coordinate) <= kLargestMultiple) || exceeds(vector, kLargestBasisEntry))
        return Result::numbers_too_large;
      subtract_multiple(offset, static_cast<Int128>(coordinate), vector);
    }
  }
  for (std::size_t j = 0; j < offset.size(); ++j) offset[j] += middle_[j];
  if (exceeds(offset, kLargestOriginEntry)) return Result::numbers_too_large;
  origin_.assign(offset.begin(), offset.end());
  return Result::solved;
}

void EquationLattice::update_dual_basis() {
  std::vector<RealVector> gram(basis_.size());
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    for (const WholeVector& other : basis_) gram[k].push_back(dot(basis_[k], other));
  }
  const std::vector<RealVector> inverse = inverted(std::move(gram));
  dual_basis_.assign(basis_.size(), RealVector(origin_.size()));
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    for (std::size_t i = 0; i < basis_.size(); ++i)
      subtract_multiple(dual_basis_[k], -inverse[k][i], RealVector(basis_[i].begin(), basis_[i].end()));
  }
}

std::vector<Domain> EquationLattice::coordinate_domains() const {
  bool has_bounds =
      std::all_of(domains_.begin(), domains_.end(), [](const Domain& d) { return d.is_bounded(); });
  RealVector least(basis_.size());
  RealVector most(basis_.size());
  double largest = 0;
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    double error = 0;
    for (std::size_t i = 0; i < basis_.size(); ++i)
      error += std::abs(dot(dual_basis_[k], basis_[i]) - (i == k ? 1 : 0));
    has_bounds &= error <= kLargestDualError;
    double magnitude = 0;
    for (std::size_t j = 0; j < domains_.size(); ++j) {
      const double at_lower = dual_basis_[k][j] * static_cast<double>(domains_[j].lower - origin_[j]);
      const double at_upper = dual_basis_[k][j] * static_cast<double>(domains_[j].upper - origin_[j]);
      least[k] += std::min(at_lower, at_upper);
      most[k] += std::max(at_lower, at_upper);
      magnitude += std::max(std::abs(at_lower), std::abs(at_upper));
    }
    largest = std::max(largest, magnitude);
  }
  // The error of the dual basis lets each coordinate leak into the others.
  const double margin = 1 + 2 * kLargestDualError * largest;
  std::vector<Domain> domains;
  domains.reserve(basis_.size());
  for (std::size_t k = 0; k < basis_.size(); ++k) {
    domains.push_back(has_bounds ? Domain::between(least[k] - margin, most[k] + margin)
                                 : Domain{-Domain::kNoBound, Domain::kNoBound});
  }
  return domains;
}

WholeVector EquationLattice::coordinates_of(const WholeVector& point) const {
  WholeVector offset = point;
  subtract_multiple<std::int64_t>(offset, 1, origin_);
  WholeVector coordinates;
  for (const RealVector& dual : dual_basis_) {
    constexpr auto kLargest = static_cast<double>(Domain::kNoBound);
    coordinates.push_back(std::llround(std::clamp(dot(offset, dual), -kLargest, kLargest)));
  }
  return coordinates;
}

}  // namespace kiln
