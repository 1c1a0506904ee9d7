#pragma once

#include "engine/runtime/work.hpp"
#include "engine/search/model/index_set.hpp"
#include "engine/transform/mixed/mixed_program.hpp"

namespace kiln {

// A mixed program by its columns, which the copies of a search share.
struct ProgramColumns {
  struct Entry {
    int index;  // Of a row, or of the other factor of a product.
    double value;
  };
  struct Column {
    std::vector<Entry> rows;      // An indicator has an entry in each row that it switches, if only of 0.
    std::vector<Entry> products;  // With other columns.
    double square_weight = 0;
  };

  explicit ProgramColumns(const MixedProgram& its_program);

  const MixedProgram& program;
  std::vector<Column> columns;
  std::vector<int> in_objective;
  std::vector<double> row_scales;  // The mean magnitude of a row's coefficients.
  std::vector<double> tolerances;
};

// A point of a mixed program, with the activities and the weights of the rows.
class JumpState {
 public:
  explicit JumpState(const ProgramColumns& columns);

  // It sums everything afresh, which also clears the rounding errors of the moves so far.
  void move_to(Point point);
  void move(int column, double value);

  [[nodiscard]] const Point& point() const { return point_; }
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] const IndexSet& violated() const { return violated_; }
  // How far a row's activity must change for it to hold.
  [[nodiscard]] double shortfall_of(int row) const;

  // The objective's derivative by a column.
  [[nodiscard]] double slope_of(int column) const;
  // What a move would add to the objective, and take from the weighted violation.
  [[nodiscard]] double rise_of(int column, double value) const;
  [[nodiscard]] double relief_of(int column, double value) const;
  // From a feasible point: the column's best value at which all rows still hold.
  [[nodiscard]] double best_feasible_value(int column) const;

  void raise_weights_of_violated_rows();
  void reset_weights() { std::ranges::fill(weights_, 1); }
  Work take_work() { return std::exchange(work_, 0); }

 private:
  [[nodiscard]] double penalty_of(int row, double activity) const;
  // Whether the row must hold once the column has this value.
  [[nodiscard]] bool is_enforced(int row, int column, double value) const;
  void update_violation(int row);

  const ProgramColumns& columns_;
  const MixedProgram& program_;
  Point point_;
  double objective_ = 0;
  std::vector<double> activities_;
  std::vector<double> weights_;
  IndexSet violated_;
  mutable Work work_ = 0;
};

}  // namespace kiln
