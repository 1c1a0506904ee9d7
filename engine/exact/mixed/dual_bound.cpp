#include "engine/exact/mixed/dual_bound.hpp"

namespace kiln {
namespace {

constexpr double kCancelledShare = 1e-12;

}  // namespace

double dual_bound(const LinearProgram& program, std::span<const double> duals) {
  std::vector<Energy> reduced_costs(program.costs.begin(), program.costs.end());
  std::vector<double> magnitudes(program.column_count());
  Energy bound;
  for (int row = 0; row < program.row_count(); ++row) {
    const double limit = duals[row] > 0 ? program.row_lower[row] : program.row_upper[row];
    if (std::isinf(limit)) continue;
    bound += Energy(duals[row]).exactly_times(limit);
    for (const int at : program.entries_of(row)) {
      const Energy term = Energy(duals[row]).exactly_times(program.entry_values[at]);
      reduced_costs[program.entry_columns[at]] += -term;
      magnitudes[program.entry_columns[at]] += std::abs(term.value());
    }
  }
  for (int column = 0; column < program.column_count(); ++column) {
    const Energy cost = reduced_costs[column];
    const double end = cost > 0 ? program.column_lower[column] : program.column_upper[column];
    if (!std::isinf(end)) {
      bound += cost.exactly_times(end);
    } else if (std::abs(cost.value()) > kCancelledShare * magnitudes[column]) {
      return -kInfinity;
    }
  }
  return std::isfinite(bound.value()) ? bound.value() : -kInfinity;
}

}  // namespace kiln
