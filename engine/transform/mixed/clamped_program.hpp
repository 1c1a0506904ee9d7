#pragma once

#include "engine/transform/mixed/implied_bounds.hpp"
#include "engine/transform/mixed/mixed_program.hpp"

namespace kiln {

// A separable program within a box, which its rows narrow further. Columns that this fixes are substituted
// away, and so are the rows that always hold. The row of an indicator gets a big M where the narrowed box
// gives one, and a big M of the user's that is larger than need be is cut down. Any other indicator stays.
//
// It has all the solutions within the box that are no worse than the cutoff, at the same objective.
class ClampedProgram {
 public:
  struct Settings {
    double cutoff = kInfinity;
    double largest_big_m = 0;  // Relative to the smallest coefficient of its row, or to 1 if that is smaller.
  };

  // Nothing if the rows show that there is no such solution.
  static std::optional<ClampedProgram> of(const MixedProgram& original, Box box, const Settings& settings);

  [[nodiscard]] const MixedProgram& program() const { return program_; }
  // The original's number for each column, and each column's narrowed range. The program's own bounds are
  // narrowed only for integers, since those of reals would only slow the simplex method.
  [[nodiscard]] const std::vector<int>& columns() const { return columns_; }
  [[nodiscard]] const Box& ranges() const { return ranges_; }

  [[nodiscard]] Point forward(const Point& point) const;
  // It ignores any further columns.
  [[nodiscard]] Point back(const Point& point) const;

 private:
  using Entries = std::vector<std::pair<int, double>>;

  void add_columns(const MixedProgram& original, const Box& given, const Box& narrowed);
  // Returns false if the row cannot hold.
  bool add_row(const MixedProgram& original, int row, double largest_big_m);
  // These are for `entries_` times the sign, which is to be at most the limit.
  [[nodiscard]] double largest_excess(double sign, double limit) const;
  void add_side_with_indicator(double sign, double limit, Indicator indicator, double largest_big_m);
  double cut_down_big_ms(double sign, double limit);
  void write_entries(double sign);

  MixedProgram program_;
  std::vector<int> columns_;
  Box ranges_;
  std::vector<int> number_of_;  // For each of the original's columns; -1 if it is fixed.
  Point fixed_values_;          // The same; 0 if it is not.
  Entries entries_;             // Of the row in hand.
};

}  // namespace kiln
