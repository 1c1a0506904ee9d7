#pragma once

#include <memory>

#include "engine/qubo/descent.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// The model's objective and forbidden pairs, without the couplers inside a row or a column of the Structure's
// matrix, which no assignment pays.
std::shared_ptr<const Qubo> assignment_objective(const Views& views);

// The column that each row of the matrix takes in `bits`, made a permutation. The unused columns follow.
std::vector<Variable> nearest_permutation(const Groups& cells, const Bits& bits);

// Which column each row has, with the fields that price a swap. Rows past the matrix's last hold the unused
// columns, so that taking one of those is a swap too.
class Permutation {
 public:
  // Both must outlive this. Variables outside the matrix start at 0.
  Permutation(const Groups& cells, const Qubo& objective, Random& random);

  [[nodiscard]] std::size_t rows() const { return cells_.size(); }
  [[nodiscard]] std::size_t columns() const { return column_of_.size(); }
  [[nodiscard]] Variable column_of(std::size_t row) const { return column_of_[row]; }
  [[nodiscard]] const FlipState& state() const { return state_; }
  // The variable that puts `row` in the column which `holder` has now.
  [[nodiscard]] Variable cell(std::size_t row, std::size_t holder) const {
    return cells_[row][column_of_[holder]];
  }

  // The cost of a swap is the sum of these two. `first` is a row of the matrix.
  [[nodiscard]] double field_change(std::size_t first, std::size_t second) const {
    const double own = state_.field(cell(first, second)) - state_.field(cell(first, first));
    return second < rows() ? own + state_.field(cell(second, first)) - state_.field(cell(second, second))
                           : own;
  }
  // An old and a new cell always share a row or a column, so only two couplers need correcting.
  template <class Coupler>
  [[nodiscard]] double correction(std::size_t first, std::size_t second, const Coupler& coupler) const {
    if (second >= rows()) return 0;
    return coupler(cell(first, first), cell(second, second)) +
           coupler(cell(first, second), cell(second, first));
  }
  [[nodiscard]] double correction(std::size_t first, std::size_t second) const {
    return correction(first, second, [this](Variable a, Variable b) { return objective_.coupler(a, b); });
  }

  void swap(std::size_t first, std::size_t second);
  // Takes all the other variables as they are.
  void go_near(const Bits& bits);

 private:
  const Groups& cells_;
  const Qubo& objective_;
  FlipState state_;
  std::vector<Variable> column_of_;
};

}  // namespace kiln
