#include "engine/transform/presolve/lattice_reduction.hpp"

#include <algorithm>
#include <cmath>

#include "engine/transform/presolve/triangular_basis.hpp"

namespace kiln {
namespace {

// In exact arithmetic the reduction ends by itself, well before this many swaps for each pair of vectors.
constexpr std::size_t kMostSwapsPerPair = 1000;

}  // namespace

void reduce_basis(std::vector<WholeVector>& basis) {
  std::vector<RealVector> orthogonal(basis.size());  // Gram and Schmidt's vectors.
  RealVector squared_lengths(basis.size());
  const auto share = [&](const auto& vector, std::size_t i) {
    return dot(vector, orthogonal[i]) / squared_lengths[i];
  };
  std::size_t swaps_left = kMostSwapsPerPair * basis.size() * basis.size();
  for (std::size_t k = 0; k < basis.size() && swaps_left > 0;) {
    for (std::size_t i = k; i-- > 0;)
      subtract_multiple<std::int64_t>(basis[k], std::llround(share(basis[k], i)), basis[i]);
    orthogonal[k].assign(basis[k].begin(), basis[k].end());
    for (std::size_t i = 0; i < k; ++i)
      subtract_multiple(orthogonal[k], share(orthogonal[k], i), orthogonal[i]);
    squared_lengths[k] = dot(orthogonal[k], orthogonal[k]);
    const double last_share = k == 0 ? 0 : share(basis[k], k - 1);
    if (k == 0 || squared_lengths[k] >= (kLovaszFactor - last_share * last_share) * squared_lengths[k - 1]) {
      ++k;
    } else {
      std::swap(basis[k], basis[k - 1]);
      --k;
      --swaps_left;
    }
  }
}

std::vector<WholeVector> reduce_triangular_basis(std::vector<RealVector> rows, std::size_t most_swaps) {
  const std::size_t size = rows.size();
  std::vector<RealVector> identity(size, RealVector(size));
  for (std::size_t k = 0; k < size; ++k) identity[k][k] = 1;
  TriangularBasis basis(std::move(identity), std::move(rows));
  basis.reduce(0, size, most_swaps);
  std::vector<WholeVector> multiples;
  multiples.reserve(size);
  for (const RealVector& vector : basis.vectors()) multiples.emplace_back(vector.begin(), vector.end());
  return multiples;
}

std::vector<RealVector> inverted(std::vector<RealVector> rows) {
  const std::size_t size = rows.size();
  for (std::size_t k = 0; k < size; ++k) {
    rows[k].resize(2 * size);
    rows[k][size + k] = 1;
  }
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t i = k + 1; i < size; ++i) {
      if (std::abs(rows[i][k]) > std::abs(rows[k][k])) std::swap(rows[i], rows[k]);
    }
    const double pivot = rows[k][k];
    for (double& entry : rows[k]) entry /= pivot;
    for (std::size_t i = 0; i < size; ++i) {
      if (i != k) subtract_multiple(rows[i], rows[i][k], rows[k]);
    }
  }
  for (RealVector& row : rows) row.erase(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(size));
  return rows;
}

}  // namespace kiln
