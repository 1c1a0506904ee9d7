#include "engine/search/special/equations/solution_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/qubo/energy.hpp"

namespace kiln {
namespace {

// In each pass the largest residual counts this much, which doubles bear beside entries of a few digits.
constexpr double kWeightOfLargestResidual = 0x1p26;
// Beyond this, the products of entries and factors could overflow.
constexpr double kLargestEntryOfSolution = 0x1p40;
constexpr std::size_t kMostSwapsPerVector = 2000;

// What each vector leaves of each homogeneous equation. They are summed exactly, so 0 means 0.
std::vector<RealVector> residuals_of(const std::vector<RealVector>& basis,
                                     const std::vector<WholeVector>& equations) {
  std::vector<RealVector> residuals(basis.size());
  for (std::size_t k = 0; k < basis.size(); ++k) {
    for (const WholeVector& factors : equations) {
      Int128 sum = 0;
      for (std::size_t j = 0; j < factors.size(); ++j)
        sum += Int128{factors[j]} * static_cast<std::int64_t>(basis[k][j]);
      residuals[k].push_back(static_cast<double>(sum));
    }
  }
  return residuals;
}

double largest_entry(const std::vector<RealVector>& rows) {
  double largest = 0;
  for (const RealVector& row : rows) {
    for (const double entry : row) largest = std::max(largest, std::abs(entry));
  }
  return largest;
}

// Reduces the basis in a norm that weighs the residuals heavily, for as long as that halves them. The vectors
// without any stay in the basis, and the others are returned.
std::vector<RealVector> take_vectors_with_residuals(std::vector<RealVector>& basis,
                                                    const std::vector<WholeVector>& equations, Work& work,
                                                    const Stop& stop) {
  const std::size_t size = equations.front().size();
  std::vector<RealVector> residuals = residuals_of(basis, equations);
  for (double largest = largest_entry(residuals), before = HUGE_VAL; largest > 0 && 2 * largest < before;) {
    stop.check();
    std::vector<RealVector> widened = basis;
    for (std::size_t k = 0; k < basis.size(); ++k) {
      for (const double residual : residuals[k])
        widened[k].push_back(residual * (kWeightOfLargestResidual / largest));
    }
    TriangularBasis reduced(std::move(widened));
    reduced.reduce(0, basis.size(), kMostSwapsPerVector * basis.size());
    work += reduced.work() + static_cast<double>(basis.size() * size * equations.size());
    std::vector<RealVector> vectors = reduced.vectors();
    for (RealVector& vector : vectors) vector.resize(size);
    if (largest_entry(vectors) > kLargestEntryOfSolution) break;
    basis = std::move(vectors);
    residuals = residuals_of(basis, equations);
    before = std::exchange(largest, largest_entry(residuals));
  }
  std::vector<RealVector> kept;
  std::vector<RealVector> taken;
  for (std::size_t k = 0; k < basis.size(); ++k)
    (dot(residuals[k], residuals[k]) == 0 ? kept : taken).push_back(std::move(basis[k]));
  basis = std::move(kept);
  return taken;
}

}  // namespace

// One more coordinate counts how often the targets are subtracted, which makes the equations homogeneous.
std::optional<SolutionLattice> SolutionLattice::of(const std::vector<WholeEquation>& equations, Work& work,
                                                   const Stop& stop) {
  const std::size_t size = equations.front().factors.size();
  std::vector<RealVector> basis(size + 1, RealVector(size + 1));
  for (std::size_t j = 0; j <= size; ++j) basis[j][j] = 1;
  std::vector<WholeVector> homogeneous;
  for (const WholeEquation& equation : equations)
    homogeneous.emplace_back(equation.factors).push_back(-equation.target);
  take_vectors_with_residuals(basis, homogeneous, work, stop);

  WholeVector count_of_targets(size + 1);
  count_of_targets.back() = 1;
  const std::vector<RealVector> with_targets =
      take_vectors_with_residuals(basis, {count_of_targets}, work, stop);
  if (basis.empty() || with_targets.size() != 1 || std::abs(with_targets[0].back()) != 1) return std::nullopt;
  SolutionLattice lattice{RealVector(size), std::move(basis)};
  subtract_multiple(lattice.solution, -with_targets[0].back(), with_targets[0]);
  for (RealVector& vector : lattice.basis) vector.pop_back();
  return lattice;
}

}  // namespace kiln
