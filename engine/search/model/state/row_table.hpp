#pragma once

#include <optional>

#include "engine/model/row_forms.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// What all the tables of one model may still take between them. Rows that come after it is used up get none.
struct TableAllowance {
  // Under a short time limit, the tables take about a third of it at most.
  explicit TableAllowance(const Stop& stop);

  double cells;  // To be computed. Each takes about a nanosecond.
  double bytes;  // To be kept.
};

// Dynamic programming over one row (Bellman, 1957). Variables that are in this row alone, and have only a
// cost of their own, are private to it: they matter to the others only through their sum. The cheapest way to
// each sum is found once, and they need never be searched. A knapsack has no other variables, and is solved
// outright.
class RowTable {
 public:
  struct Entry {
    double cost = 0;       // Of the private variables at their best.
    double violation = 0;  // What they cannot make up for.
  };

  // The row must be linear, with these whole limits. `is_private` marks variables. Nothing if the table would
  // be too large.
  static std::optional<RowTable> of(const IntegerModel& model, const Row& row, WholeLimits limits,
                                    const Bits& is_private, TableAllowance& allowance, const Stop& stop);

  // One for each value of the shared terms' sum, from `lowest_shared` on.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] std::int64_t lowest_shared() const { return lowest_shared_; }
  // Outside these, no setting of the private variables lets the row hold.
  [[nodiscard]] WholeLimits shared_limits() const { return shared_limits_; }
  // Gives the private variables their best values, for the values that the shared ones have.
  void set_private_variables(Values& values) const;

 private:
  // Each private variable begins at the end of its domain where it adds least to the row. An item moves it
  // some of the way to the other end: 1, 2, 4 steps and so on.
  struct Item {
    Variable variable;
    std::int64_t change;  // Of the variable.
    std::int64_t size;    // What that adds to the row; positive.
    double cost;
  };

  std::int64_t add_private_term(const IntegerModel& model, const ModelTerm& term);
  std::vector<double> cheapest_sums(const Stop& stop);
  void fill_entries(const std::vector<double>& costs, const RowLimits& charges, WholeLimits limits);
  template <class Take>
  void for_each_item_of(std::size_t sum, Take take) const;
  void settle_private_variables();

  std::vector<std::pair<Variable, std::int64_t>> shared_terms_;
  std::int64_t lowest_shared_ = 0;
  WholeLimits shared_limits_;
  std::vector<std::pair<Variable, std::int64_t>>
      first_values_;  // Of the private variables, without any item.
  double first_cost_ = 0;
  std::vector<Item> items_;
  std::size_t sums_ = 0;
  std::vector<std::uint64_t>
      choices_;  // A bit for each item and sum: whether the cheapest way there takes it.
  std::vector<Entry> entries_;
  std::vector<std::size_t> best_sums_;
};

}  // namespace kiln
