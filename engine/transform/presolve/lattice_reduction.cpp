#include "engine/transform/presolve/lattice_reduction.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace kiln {
namespace {

// Lovász's condition; the nearer to 1, the shorter the basis.
constexpr double kLovaszFactor = 0.99;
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
  std::vector<WholeVector> multiples(rows.size(), WholeVector(rows.size()));
  for (std::size_t k = 0; k < rows.size(); ++k) multiples[k][k] = 1;
  for (std::size_t k = 1; k < rows.size() && most_swaps > 0;) {
    for (std::size_t i = k; i-- > 0;) {
      const double times = std::round(rows[k][i] / rows[i][i]);
      if (times == 0) continue;
      subtract_multiple(rows[k], times, rows[i]);
      subtract_multiple(multiples[k], static_cast<std::int64_t>(times), multiples[i]);
    }
    const double length = std::sqrt(rows[k][k - 1] * rows[k][k - 1] + rows[k][k] * rows[k][k]);
    if (length * length >= kLovaszFactor * rows[k - 1][k - 1] * rows[k - 1][k - 1]) {
      ++k;
      continue;
    }
    std::swap(rows[k], rows[k - 1]);
    std::swap(multiples[k], multiples[k - 1]);
    // Givens's rotation makes the matrix triangular again.
    const double cosine = rows[k - 1][k - 1] / length;
    const double sine = rows[k - 1][k] / length;
    for (RealVector& row : std::span(rows).subspan(k - 1)) {
      const double before = row[k - 1];
      row[k - 1] = cosine * before + sine * row[k];
      row[k] = cosine * row[k] - sine * before;
    }
    k = std::max<std::size_t>(k - 1, 1);
    --most_swaps;
  }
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
