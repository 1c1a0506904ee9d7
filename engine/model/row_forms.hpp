#pragma once

#include <optional>

#include "engine/model/integer_model.hpp"

// The forms of row that a transformation or a search can do more with. Each function gives nothing for a row
// that does not have its form.
namespace kiln {

// The whole numbers that lie between a row's bounds, with its tolerance. Either end may be infinite, and
// there may be none.
struct WholeLimits {
  double lower = 0;
  double upper = 0;
};

// For a row whose activity is always a whole number that a double holds, so that its sums never round.
std::optional<WholeLimits> whole_limits(const IntegerModel& model, const Row& row);

// A linear row times a factor that makes its coefficients whole. Every solution of the row is one of this
// too. Unless the factor is 1, the reverse may fail by a rounding error, so this is a relaxation.
struct ScaledRow {
  std::vector<std::int64_t> coefficients;  // One for each term. They have no common divisor.
  WholeLimits limits;
  double factor = 1;
};
std::optional<ScaledRow> scaled_to_whole_numbers(const IntegerModel& model, const Row& row);

// A row that says how many of its bits may be set.
struct CountLimits {
  std::int64_t lower = 0;
  std::int64_t upper = 0;
  double step = 1;  // The violation for each bit too many or too few.

  [[nodiscard]] bool is_choice() const { return upper == 1; }  // At most one, or exactly one.
};
std::optional<CountLimits> as_count(const IntegerModel& model, const Row& row);

// A row of two bits that only one of their four settings violates: a conflict, an implication or a clause.
struct ForbiddenPair {
  Variable first = 0;
  Variable second = 0;
  bool first_value = true;
  bool second_value = true;
  double violation = 1;

  // Appends the terms of a QUBO that charges `penalty` for that setting, but for a constant.
  void add_penalty(double penalty, std::vector<Term>& terms) const;
};
std::optional<ForbiddenPair> as_forbidden_pair(const IntegerModel& model, const Row& row);

// A row that holds exactly when one bit is the product of two others: z = x y, or 0 <= x + y - 2 z <= 1.
struct ProductDefinition {
  Variable result = 0;
  Variable left = 0;
  Variable right = 0;
};
std::optional<ProductDefinition> as_product_definition(const IntegerModel& model, const Row& row);

}  // namespace kiln
