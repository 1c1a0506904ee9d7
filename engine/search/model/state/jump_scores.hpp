#pragma once

#include "engine/model/integer_model.hpp"
#include "engine/runtime/work.hpp"
#include "engine/search/model/index_set.hpp"

namespace kiln {

// The hard rows of a model, by rows and by columns. They must be linear. Each is divided by the mean
// magnitude of its coefficients, so that their violations compare.
struct LinearRows {
  struct Entry {
    std::uint32_t index;  // Of a variable in a row, and of a row in a column.
    double coefficient;
  };
  struct Limits {
    double lower;
    double upper;
    double tolerance;
    double largest_change;  // That one variable can make.
  };

  explicit LinearRows(const IntegerModel& its_model);

  [[nodiscard]] std::span<const Entry> row(std::uint32_t k) const {
    return {by_row.data() + row_starts[k], by_row.data() + row_starts[k + 1]};
  }
  [[nodiscard]] std::span<const Entry> column(Variable v) const {
    return {by_column.data() + column_starts[v], by_column.data() + column_starts[v + 1]};
  }

  const IntegerModel& model;
  std::vector<Limits> limits;
  std::vector<Entry> by_row;
  std::vector<Entry> by_column;
  std::vector<std::size_t> row_starts{0};
  std::vector<std::size_t> column_starts;
  std::vector<double> costs;  // The linear ones, divided by their mean magnitude.
};

// Values of a model, with the weights of its rows and of its objective, and each variable's jump.
class JumpScores {
 public:
  // The rows must outlive this.
  JumpScores(const LinearRows& rows, Values values);

  [[nodiscard]] const Values& values() const { return values_; }
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] const IndexSet& violated() const { return violated_; }
  // It holds every variable whose jump gains, and those that no longer do until drop_if_useless sees them.
  [[nodiscard]] const IndexSet& promising() const { return promising_; }
  [[nodiscard]] double change_of(Variable v) const { return jumps_[v].change; }
  [[nodiscard]] double gain_of(Variable v) const {
    return jumps_[v].relief - objective_weight_ * rows_.costs[v] * jumps_[v].change;
  }
  // How far a row's activity must change for it to hold.
  [[nodiscard]] double shortfall_of(std::uint32_t row) const;

  // Returns whether it has left the promising ones.
  bool drop_if_useless(Variable v);
  // Chooses the best jump of an integer afresh. Scores follow the moves of its neighbours, but the value does
  // not.
  void choose_jump(Variable v);
  void jump(Variable v);
  void raise_weight(std::uint32_t row, double rise);
  void raise_objective_weight(double rise);
  // Multiplies all the weights, and sums everything afresh, which sheds rounding.
  void refresh(double factor);

  Work take_work() { return std::exchange(work_, 0); }

 private:
  struct Jump {
    double change = 0;
    double relief = 0;  // What it takes from the weighted violation.
  };
  struct RowState : LinearRows::Limits {
    double activity = 0;
    double weight = 1;

    [[nodiscard]] double violation_at(double value) const {
      const double beyond = std::max(lower - value, value - upper);
      return beyond > tolerance ? beyond : 0;
    }
    [[nodiscard]] double relief_at(double value, double change) const {
      return violation_at(value) - violation_at(value + change);
    }
  };

  [[nodiscard]] double relief_of(Variable v, double change);
  [[nodiscard]] double best_change(Variable v, double direction);
  void add_relief(Variable v, double relief);
  void note_violation(std::uint32_t row);

  const LinearRows& rows_;
  Values values_;
  std::vector<RowState> states_;
  std::vector<Jump> jumps_;
  double objective_ = 0;
  double objective_weight_ = 0;
  IndexSet violated_;
  IndexSet promising_;
  std::vector<std::pair<double, double>> breakpoints_;
  Work work_ = 0;
};

}  // namespace kiln
