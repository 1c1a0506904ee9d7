#pragma once

#include "engine/qubo/qubo.hpp"

namespace kiln {

// Finds the coupler of any two variables with one memory access, where a matrix is affordable. Its values
// are rounded to floats, so they only guide.
class CouplerLookup {
 public:
  // The problem must outlive this.
  explicit CouplerLookup(const Qubo& qubo) : qubo_(qubo), size_(qubo.size()) {
    if (qubo.mean_degree() < kLeastDegree ||
        (size_ > kAlwaysAffordable && qubo.size() > kMostCellsPerCoupler * qubo.mean_degree()))
      return;
    // Floats would overflow on the largest weights that a file may have.
    if (qubo.total_magnitude() > kLargestTotal || qubo.total_magnitude() < 1 / kLargestTotal) return;
    matrix_.resize(size_ * size_);
    for (Variable v = 0; v < size_; ++v) {
      for (const auto [to, weight] : qubo.row(v)) matrix_[v * size_ + to] = static_cast<float>(weight);
    }
  }

  [[nodiscard]] double operator()(Variable a, Variable b) const {
    return matrix_.empty() ? qubo_.coupler(a, b) : matrix_[a * size_ + b];
  }

 private:
  // Binary search is as quick in shorter rows.
  static constexpr double kLeastDegree = 8;
  // A matrix takes up to 40 MB, or else no more than twice what the problem does.
  static constexpr std::size_t kAlwaysAffordable = 3200;
  static constexpr double kMostCellsPerCoupler = 6;
  static constexpr double kLargestTotal = 1e25;

  const Qubo& qubo_;
  std::size_t size_;
  std::vector<float> matrix_;
};

}  // namespace kiln
