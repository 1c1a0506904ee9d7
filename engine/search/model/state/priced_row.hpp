#pragma once

#include <algorithm>

#include "engine/search/model/state/row_table.hpp"

namespace kiln {

// What one value of a row's activity costs.
struct Price {
  double cost = 0;  // A part of the objective.
  double violation = 0;
};

// The bounds of a row, and what it costs to be beyond them.
struct RowCharges {
  // A missing bound is this, and not infinite, so that `violation_at` needs no branch.
  static constexpr double kFar = 1e300;

  // The tolerance is part of these.
  double lower = -kFar;
  double upper = kFar;
  // A hard row has a cost here too. It is far above the objective, and only keeps the row's weight finite.
  double linear_cost = 0;
  double quadratic_cost = 0;

  // Whether a row is violated is as good as random, so a branch on it would often be mispredicted.
  [[nodiscard]] double violation_at(double activity) const {
    const double beyond = std::max(lower - activity, activity - upper);
    return (beyond + std::abs(beyond)) / 2;
  }
  // What the model charges for each unit of this violation. No weight counts for more.
  [[nodiscard]] double full_weight(double violation) const {
    return linear_cost + quadratic_cost * violation;
  }
  // What a search charges, with this weight.
  [[nodiscard]] double weighted(double violation, double weight) const {
    return violation * std::min(weight, full_weight(violation));
  }
};

// A row as the general searches see it: a sum of terms, the activity, with a price for each of its values.
// Some parts of the objective are such sums too, and are kept up to date in the same way.
struct PricedRow : RowCharges {
  enum class Kind : std::uint8_t {
    bounded,    // A row of the model.
    tabled,     // The same, with its private variables priced into it.
    ancilla,    // The field of a bit that is in no row. The bit is set whenever that is negative.
    objective,  // The objective's higher terms.
  };

  const RowTable::Entry* table = nullptr;  // At the lowest activity, which is `table_first`.
  double table_first = 0;
  Kind kind = Kind::bounded;
  bool is_hard = false;
  bool is_choice = false;  // At most one of its bits, or exactly one, is to be set.
  // "Exactly one", with no variable in another choice. Moves can always repair it, so its weight stays full.
  bool is_kept = false;
  bool may_round = false;  // Whether sums of its terms can round.
  double step = 1;         // The most that a unit of one variable changes the activity, or about that.
  double constant = 0;     // The activity of no terms.

  [[nodiscard]] bool can_be_violated() const { return kind == Kind::bounded || kind == Kind::tabled; }

  [[nodiscard]] Price price(double activity) const {
    if (kind == Kind::bounded) return {0, violation_at(activity)};
    if (kind != Kind::tabled) return {kind == Kind::ancilla ? std::min(activity, 0.0) : activity, 0};
    const RowTable::Entry& entry = table[static_cast<std::size_t>(activity - table_first)];
    return {entry.cost, entry.violation};
  }
};

}  // namespace kiln
