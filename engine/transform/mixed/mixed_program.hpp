#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/transform/linearize/linear_program.hpp"

namespace kiln {

// What the methods for real variables work on: linear rows, some of them with an indicator, and a quadratic
// objective, in plain doubles. An integer column with two values is a bit.
struct MixedProgram {
  struct Product {
    int first;
    int second;  // The same for a square.
    double weight;
  };

  LinearProgram linear;
  std::vector<Indicator> indicators;  // One for each row.
  std::vector<Product> products;
  double constant = 0;

  [[nodiscard]] int size() const { return linear.column_count(); }
  [[nodiscard]] bool is_integer(int column) const { return linear.is_integer[column] != 0; }
  [[nodiscard]] Interval bounds_of(int column) const {
    return {linear.column_lower[column], linear.column_upper[column]};
  }
  [[nodiscard]] bool is_bit(int column) const {
    return is_integer(column) && linear.column_lower[column] == 0 && linear.column_upper[column] == 1;
  }
  [[nodiscard]] std::size_t term_count() const {
    return linear.entry_values.size() + linear.costs.size() + products.size();
  }

  void add_row(std::initializer_list<std::pair<int, double>> entries, Interval limits,
               Indicator indicator = {}) {
    for (const auto& [column, value] : entries) linear.add_entry(column, value);
    end_row(limits, indicator);
  }
  void end_row(Interval limits, Indicator indicator = {}) {
    linear.end_row(limits.lower, limits.upper);
    indicators.push_back(indicator);
  }

  // The value within the column's bounds, and whole if it is an integer, that is nearest to this one.
  [[nodiscard]] double nearest(int column, double value) const {
    return std::clamp(is_integer(column) ? std::round(value) : value, linear.column_lower[column],
                      linear.column_upper[column]);
  }
  [[nodiscard]] double objective_at(const Point& point) const {
    double objective = constant;
    for (int column = 0; column < size(); ++column) objective += linear.costs[column] * point[column];
    for (const auto& [first, second, weight] : products) objective += weight * point[first] * point[second];
    return objective;
  }
  [[nodiscard]] double activity_at(int row, const Point& point) const {
    double activity = 0;
    for (const int at : linear.entries_of(row))
      activity += linear.entry_values[at] * point[linear.entry_columns[at]];
    return activity;
  }
  // How far an activity is beyond the row's limits. It is negative within them.
  [[nodiscard]] double excess_of(int row, double activity) const {
    return std::max(linear.row_lower[row] - activity, activity - linear.row_upper[row]);
  }
  // In magnitude.
  [[nodiscard]] double largest_cost() const {
    double largest = 0;
    for (const double cost : linear.costs) largest = std::max(largest, std::abs(cost));
    for (const Product& product : products) largest = std::max(largest, std::abs(product.weight));
    return largest;
  }
};

}  // namespace kiln
