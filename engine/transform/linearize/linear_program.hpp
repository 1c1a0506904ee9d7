#pragma once

#include <boost/range/irange.hpp>
#include <tuple>
#include <vector>

#include "engine/model/integer_model.hpp"
#include "engine/model/interval.hpp"

namespace kiln {

// A mixed-integer linear program to minimise, in the arrays that such solvers take. A missing bound is
// infinite.
struct LinearProgram {
  // For each column.
  std::vector<double> costs;
  std::vector<double> column_lower;
  std::vector<double> column_upper;
  Bits is_integer;
  // The objective also has each column's square times this, which is not negative. It is empty unless this is
  // a quadratic program, and that can have no integers.
  std::vector<double> square_costs;

  // The rows, in compressed sparse form.
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<int> row_starts{0};
  std::vector<int> entry_columns;
  std::vector<double> entry_values;

  static auto fields(auto& self) {
    return std::tie(self.costs, self.column_lower, self.column_upper, self.is_integer, self.square_costs,
                    self.row_lower, self.row_upper, self.row_starts, self.entry_columns, self.entry_values);
  }

  [[nodiscard]] int column_count() const { return static_cast<int>(costs.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(row_lower.size()); }
  [[nodiscard]] int entry_count() const { return static_cast<int>(entry_values.size()); }
  // The places of a row's entries, and their columns.
  [[nodiscard]] auto entries_of(int row) const { return boost::irange(row_starts[row], row_starts[row + 1]); }
  [[nodiscard]] std::span<const int> columns_of(int row) const {
    return {entry_columns.data() + row_starts[row], entry_columns.data() + row_starts[row + 1]};
  }
  [[nodiscard]] bool has_integers() const { return std::ranges::count(is_integer, 1) > 0; }

  int add_column(double cost, double lower, double upper, bool integer) {
    costs.push_back(cost);
    column_lower.push_back(lower);
    column_upper.push_back(upper);
    is_integer.push_back(integer ? 1 : 0);
    return column_count() - 1;
  }
  void add_entry(int column, double value) {
    entry_columns.push_back(column);
    entry_values.push_back(value);
  }
  // Makes a row of the entries that were added since the last one.
  void end_row(double lower, double upper) {
    row_lower.push_back(lower);
    row_upper.push_back(upper);
    row_starts.push_back(entry_count());
  }
  // The limits are widened by their tolerance, and rounded outwards.
  void end_row(const RowLimits& limits) {
    end_row(limits.has_lower() ? rounded_towards(limits.lower - limits.tolerance, -1) : -kInfinity,
            limits.has_upper() ? rounded_towards(limits.upper + limits.tolerance, 1) : kInfinity);
  }
};

}  // namespace kiln
