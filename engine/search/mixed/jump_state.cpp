#include "engine/search/mixed/jump_state.hpp"

namespace kiln {
namespace {

constexpr Work kJumpWorkPerEntry = 6;
// Reals could gain by using the tolerance of their rows, so those get little more than their rounding needs.
constexpr double kToleranceOfRowWithReals = 1e-9;
// Beside large costs they get even less, so that using it gains the objective at most about this.
constexpr double kMostGainFromTolerance = 1e-7;
// No move goes beyond this magnitude, at which rows could no longer be met in doubles.
constexpr double kLargestJumpValue = 1e15;

}  // namespace

ProgramColumns::ProgramColumns(const MixedProgram& its_program)
    : program(its_program), columns(program.size()) {
  const LinearProgram& linear = program.linear;
  double tolerance_with_reals = kToleranceOfRowWithReals;
  for (int column = 0; column < program.size(); ++column) {
    if (!program.is_integer(column) && linear.costs[column] != 0)
      tolerance_with_reals =
          std::min(tolerance_with_reals, kMostGainFromTolerance / std::abs(linear.costs[column]));
  }
  for (int row = 0; row < linear.row_count(); ++row) {
    double magnitude = 0;
    bool has_real = false;
    for (const int at : linear.entries_of(row)) {
      columns[linear.entry_columns[at]].rows.push_back({row, linear.entry_values[at]});
      magnitude += std::abs(linear.entry_values[at]);
      has_real |= !program.is_integer(linear.entry_columns[at]);
    }
    row_scales.push_back(magnitude > 0 ? magnitude / static_cast<double>(linear.columns_of(row).size()) : 1);
    tolerances.push_back(has_real ? tolerance_with_reals : kShareOfToleranceUsed * kFeasibilityTolerance);
    if (!program.indicators[row].exists()) continue;
    std::vector<Entry>& of_bit = columns[program.indicators[row].bit].rows;
    if (of_bit.empty() || of_bit.back().index != row) of_bit.push_back({row, 0});
  }
  for (const auto& [first, second, weight] : program.products) {
    if (first == second) {
      columns[first].square_weight += weight;
    } else {
      columns[first].products.push_back({second, weight});
      columns[second].products.push_back({first, weight});
    }
  }
  for (int column = 0; column < program.size(); ++column) {
    if (linear.costs[column] != 0 || columns[column].square_weight != 0 || !columns[column].products.empty())
      in_objective.push_back(column);
  }
}

JumpState::JumpState(const ProgramColumns& columns)
    : columns_(columns),
      program_(columns.program),
      activities_(program_.linear.row_count()),
      weights_(program_.linear.row_count(), 1),
      violated_(program_.linear.row_count()) {}

void JumpState::move_to(Point point) {
  point_ = std::move(point);
  objective_ = program_.objective_at(point_);
  for (int row = 0; row < program_.linear.row_count(); ++row) {
    activities_[row] = program_.activity_at(row, point_);
    update_violation(row);
  }
  work_ += kJumpWorkPerEntry * static_cast<double>(program_.term_count());
}

void JumpState::move(int column, double value) {
  objective_ += rise_of(column, value);
  const double change = value - std::exchange(point_[column], value);
  for (const auto [row, coefficient] : columns_.columns[column].rows) {
    activities_[row] += coefficient * change;
    update_violation(row);
  }
  work_ += kJumpWorkPerEntry * static_cast<double>(columns_.columns[column].rows.size());
}

void JumpState::update_violation(int row) {
  const bool is_violated = program_.indicators[row].enforces_row_at(point_) &&
                           program_.excess_of(row, activities_[row]) > columns_.tolerances[row];
  if (is_violated != violated_.contains(row)) is_violated ? violated_.insert(row) : violated_.erase(row);
}

double JumpState::shortfall_of(int row) const {
  return std::clamp(activities_[row], program_.linear.row_lower[row], program_.linear.row_upper[row]) -
         activities_[row];
}

double JumpState::slope_of(int column) const {
  const ProgramColumns::Column& own = columns_.columns[column];
  double slope = program_.linear.costs[column] + 2 * own.square_weight * point_[column];
  for (const auto [other, weight] : own.products) slope += weight * point_[other];
  work_ += kJumpWorkPerEntry + static_cast<double>(own.products.size());
  return slope;
}

double JumpState::rise_of(int column, double value) const {
  const double change = value - point_[column];
  return change * (slope_of(column) + columns_.columns[column].square_weight * change);
}

// A violation costs its weight, and up to as much again for its size. So one huge violation, as of a big M,
// does not drown all others.
double JumpState::penalty_of(int row, double activity) const {
  const double excess = program_.excess_of(row, activity);
  return excess > columns_.tolerances[row]
             ? weights_[row] * (1 + excess / (excess + columns_.row_scales[row]))
             : 0;
}

bool JumpState::is_enforced(int row, int column, double value) const {
  const Indicator indicator = program_.indicators[row];
  return indicator.bit == static_cast<Variable>(column) ? (value != 0) == indicator.value
                                                        : indicator.enforces_row_at(point_);
}

double JumpState::relief_of(int column, double value) const {
  if (!(std::abs(value) <= kLargestJumpValue)) return -kInfinity;
  const double change = value - point_[column];
  double relief = 0;
  for (const auto [row, coefficient] : columns_.columns[column].rows) {
    if (violated_.contains(row)) relief += penalty_of(row, activities_[row]);
    if (is_enforced(row, column, value)) relief -= penalty_of(row, activities_[row] + coefficient * change);
  }
  work_ += kJumpWorkPerEntry * static_cast<double>(columns_.columns[column].rows.size() + 1);
  return relief;
}

double JumpState::best_feasible_value(int column) const {
  const double now = point_[column];
  if (program_.is_bit(column))
    return rise_of(column, 1 - now) < 0 && relief_of(column, 1 - now) == 0 ? 1 - now : now;
  const ProgramColumns::Column& own = columns_.columns[column];
  const bool is_integer = program_.is_integer(column);
  Interval room = program_.bounds_of(column) + Interval{-now, -now};
  for (const auto [row, coefficient] : own.rows) {
    if (coefficient == 0 || !program_.indicators[row].enforces_row_at(point_)) continue;
    const double slack = is_integer ? columns_.tolerances[row] / 2 : 0;
    const Interval of_row =
        (1 / coefficient) * Interval{program_.linear.row_lower[row] - activities_[row] - slack,
                                     program_.linear.row_upper[row] - activities_[row] + slack};
    room = {std::max(room.lower, std::min(of_row.lower, 0.0)),
            std::min(room.upper, std::max(of_row.upper, 0.0))};
  }
  work_ += kJumpWorkPerEntry * static_cast<double>(own.rows.size());
  if (is_integer) room = {std::ceil(room.lower), std::floor(room.upper)};
  const double to_vertex = own.square_weight > 0 ? -slope_of(column) / (2 * own.square_weight) : 0;
  double best = now;
  for (const double change : {room.lower, room.upper, std::clamp(to_vertex, room.lower, room.upper)}) {
    const double value = program_.nearest(column, now + change);
    if (std::abs(value) <= kLargestJumpValue && rise_of(column, value) < rise_of(column, best)) best = value;
  }
  return best;
}

void JumpState::raise_weights_of_violated_rows() {
  for (const Variable row : violated_.members()) ++weights_[row];
  work_ += static_cast<double>(violated_.size());
}

}  // namespace kiln
