#pragma once

#include <optional>

#include "engine/runtime/stop.hpp"
#include "engine/transform/recover/penalties.hpp"

namespace kiln {

// Dynamic programming over one row (Bellman, 1957). Variables that are in this row alone, and have only a
// cost of their own, matter to the others only through their sum. The cheapest way to each sum is found once,
// and they need never be searched. A knapsack has no other variables, and is solved outright.
class RowTable {
 public:
  struct Entry {
    double cost = 0;       // Of the private variables at their best.
    double violation = 0;  // What they cannot make up for.
  };

  // Nothing if the table would be too large. `shared` and `private_terms` together are the row's terms.
  static std::optional<RowTable> of(const RowPenalty& row, const Sum& shared, Sum private_terms,
                                    const Qubo& objective, const Stop& stop);

  // By the value of the shared terms, from their lowest on.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  // Sets the private variables for that entry.
  void encode(std::size_t entry, Bits& bits) const;

 private:
  std::vector<double> cheapest_sums(const Qubo& objective, const Stop& stop);

  Sum private_terms_;
  std::size_t sums_ = 0;
  std::vector<std::uint64_t>
      choices_;  // For each variable and sum, whether the cheapest way there counts it.
  std::vector<Entry> entries_;
  std::vector<std::size_t> best_sums_;
};

}  // namespace kiln
