#include "engine/transform/presolve/triangular_basis.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace kiln {
namespace {

// For each entry that a step reads.
constexpr Work kWorkPerAddedEntry = 0.3;
constexpr Work kWorkPerRotatedEntry = 1;
constexpr Work kWorkPerProjectedEntry = 1;
constexpr Work kWorkPerLook = 2;

}  // namespace

TriangularBasis::TriangularBasis(std::vector<RealVector> vectors) : vectors_(std::move(vectors)) {
  refresh();
}

RealVector TriangularBasis::refresh(RealVector point) {
  std::vector<RealVector> frame;
  const auto take_coordinates = [&](RealVector& rest) {
    RealVector coordinates(size());
    for (std::size_t i = 0; i < frame.size(); ++i)
      subtract_multiple(rest, coordinates[i] = dot(rest, frame[i]), frame[i]);
    work_ += kWorkPerProjectedEntry * static_cast<double>(frame.size() * rest.size());
    return coordinates;
  };
  triangle_.clear();
  for (RealVector rest : vectors_) {
    RealVector& row = triangle_.emplace_back(take_coordinates(rest));
    const double length = row[frame.size()] = std::sqrt(dot(rest, rest));
    for (double& entry : rest) entry /= length;
    frame.push_back(std::move(rest));
  }
  return take_coordinates(point);
}

void TriangularBasis::add_multiple(std::size_t k, double times, std::size_t earlier) {
  subtract_multiple(vectors_[k], -times, vectors_[earlier]);
  for (std::size_t j = 0; j <= earlier; ++j) triangle_[k][j] += times * triangle_[earlier][j];
  work_ += kWorkPerAddedEntry * static_cast<double>(vectors_[k].size() + earlier);
}

void TriangularBasis::subtract_nearest_multiple(std::size_t k, std::size_t earlier) {
  const double entry = triangle_[k][earlier];
  const double diagonal = triangle_[earlier][earlier];
  if (2 * std::abs(entry) > std::abs(diagonal)) add_multiple(k, -std::round(entry / diagonal), earlier);
  work_ += kWorkPerLook;
}

void TriangularBasis::swap_with_previous(std::size_t k) {
  std::swap(vectors_[k], vectors_[k - 1]);
  std::swap(triangle_[k], triangle_[k - 1]);
  const RealVector& moved = triangle_[k - 1];
  const double length = std::sqrt(moved[k - 1] * moved[k - 1] + moved[k] * moved[k]);
  const double cosine = moved[k - 1] / length;
  const double sine = moved[k] / length;
  for (RealVector& row : std::span(triangle_).subspan(k - 1)) {
    const double before = row[k - 1];
    row[k - 1] = cosine * before + sine * row[k];
    row[k] = cosine * row[k] - sine * before;
  }
  triangle_[k - 1][k] = 0;
  work_ += 2 * kWorkPerRotatedEntry * static_cast<double>(size() - k + 1);
}

void TriangularBasis::reduce(std::size_t first, std::size_t end, std::size_t most_swaps) {
  for (std::size_t k = std::max<std::size_t>(first, 1); k < end && most_swaps > 0;) {
    for (std::size_t earlier = k; earlier-- > 0;) subtract_nearest_multiple(k, earlier);
    const RealVector& row = triangle_[k];
    const double previous = triangle_[k - 1][k - 1];
    if (row[k - 1] * row[k - 1] + row[k] * row[k] >= kLovaszFactor * previous * previous) {
      ++k;
      continue;
    }
    swap_with_previous(k);
    k = std::max<std::size_t>(k - 1, 1);
    --most_swaps;
  }
}

// Euclid's algorithm on each two neighbouring factors leaves the later one 0.
void TriangularBasis::move_to_front(std::size_t first, RealVector factors) {
  for (std::size_t k = factors.size() - 1; k > 0; --k) {
    while (factors[k] != 0) {
      const double times = std::round(factors[k - 1] / factors[k]);
      if (times != 0) add_multiple(first + k, times, first + k - 1);
      factors[k - 1] -= times * factors[k];
      swap_with_previous(first + k);
      std::swap(factors[k], factors[k - 1]);
    }
  }
}

}  // namespace kiln
