#pragma once

#include "engine/model/integer_model.hpp"

// What values are worth in a model. These sum afresh, from the coefficients as given and in the 106 bits of
// an Energy. They share nothing with the searches' running sums, so they can check them.
namespace kiln {

// High powers of large values can overflow. Nothing is known of such a solution, so it ranks last.
inline constexpr double kViolationOfOverflow = std::numeric_limits<double>::max();

Energy activity_of(const IntegerModel& model, std::span<const ModelTerm> terms, const Values& values);
Energy activity_of(const IntegerModel& model, std::span<const ModelTerm> terms, const Point& point);

// The objective without the cost of the soft rows.
Energy polynomial_objective_of(const IntegerModel& model, const Point& point);
// As RowLimits::cost_of, with all the digits.
Energy exact_cost_of(const RowLimits& soft_row, Energy violation);

// 0 if the row holds within its tolerance.
inline Energy violation_of(const IntegerModel& model, const Row& row, const Values& values) {
  return row.violation_at(activity_of(model, row.terms, values));
}

// The values with their objective and their violation. Domains are not checked.
Solution evaluated(const IntegerModel& model, Values values);

// Throws InputError unless there is one value for each variable, and it is in its domain.
void check_domains(const IntegerModel& model, const Values& values);

}  // namespace kiln
