#include "engine/search/model/state/jump_scores.hpp"

namespace kiln {
namespace {

// A smaller gain may be no more than rounding. Weights are kept within a few powers of ten of 1.
constexpr double kLeastGainOfJump = 1e-7;

constexpr Work kWorkOfRowInJump = 30;
constexpr Work kWorkOfScoreUpdate = 4;
constexpr Work kWorkOfBreakpoint = 30;

}  // namespace

LinearRows::LinearRows(const IntegerModel& its_model) : model(its_model), column_starts(model.size() + 2) {
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row given = model.row(k);
    if (!given.is_hard || given.terms.empty()) continue;
    double mean = 0;
    for (const ModelTerm& term : given.terms)
      mean += std::abs(term.coefficient) / static_cast<double>(given.terms.size());
    double largest_change = 0;
    for (const ModelTerm& term : given.terms) {
      const Domain& domain = model.domain(term.variable);
      by_row.push_back({term.variable, term.coefficient / mean});
      largest_change = std::max(largest_change, std::abs(by_row.back().coefficient) *
                                                    static_cast<double>(domain.upper - domain.lower));
      ++column_starts[term.variable + 2];
    }
    row_starts.push_back(by_row.size());
    limits.push_back({given.lower.value() / mean, given.upper.value() / mean,
                      kShareOfToleranceUsed * given.tolerance / mean, largest_change});
  }
  std::partial_sum(column_starts.begin(), column_starts.end(), column_starts.begin());
  by_column.resize(by_row.size());
  for (std::uint32_t k = 0; k < limits.size(); ++k) {
    for (const auto [v, coefficient] : row(k)) by_column[column_starts[v + 1]++] = {k, coefficient};
  }

  double total = 0;
  double count = 0;
  for (Variable v = 0; v < model.size(); ++v) {
    costs.push_back(model.quadratic_part().linear(v));
    total += std::abs(costs.back());
    count += costs.back() != 0 ? 1 : 0;
  }
  for (double& cost : costs) cost = cost != 0 ? cost / total * count : 0;
}

JumpScores::JumpScores(const LinearRows& rows, Values values)
    : rows_(rows),
      values_(std::move(values)),
      jumps_(values_.size()),
      violated_(rows.limits.size()),
      promising_(values_.size()) {
  states_.reserve(rows.limits.size());
  for (const LinearRows::Limits& limits : rows.limits) states_.push_back({limits});
  refresh(1);
}

void JumpScores::refresh(double factor) {
  objective_weight_ *= factor;
  for (std::uint32_t k = 0; k < states_.size(); ++k) {
    states_[k].weight *= factor;
    states_[k].activity = 0;
    for (const auto [v, coefficient] : rows_.row(k))
      states_[k].activity += coefficient * static_cast<double>(values_[v]);
    note_violation(k);
  }
  objective_ = 0;
  for (Variable v = 0; v < values_.size(); ++v) {
    objective_ += rows_.costs[v] * static_cast<double>(values_[v]);
    choose_jump(v);
  }
  work_ += kWorkOfScoreUpdate * static_cast<double>(rows_.by_row.size());
}

double JumpScores::shortfall_of(std::uint32_t row) const {
  const RowState& state = states_[row];
  return std::clamp(state.activity, state.lower, state.upper) - state.activity;
}

void JumpScores::note_violation(std::uint32_t row) {
  violated_.set_membership(row, states_[row].violation_at(states_[row].activity) > 0);
}

void JumpScores::add_relief(Variable v, double relief) {
  jumps_[v].relief += relief;
  if (relief >= 0 && gain_of(v) > kLeastGainOfJump && !promising_.contains(v)) promising_.insert(v);
}

bool JumpScores::drop_if_useless(Variable v) {
  if (gain_of(v) > kLeastGainOfJump) return false;
  promising_.erase(v);
  work_ += kWorkOfRowInJump;
  return true;
}

double JumpScores::relief_of(Variable v, double change) {
  double relief = 0;
  for (const auto [row, coefficient] : rows_.column(v))
    relief += states_[row].weight * states_[row].relief_at(states_[row].activity, coefficient * change);
  work_ += kWorkOfScoreUpdate * static_cast<double>(rows_.column(v).size() + 1);
  return relief;
}

// Along one direction, the weighted violation and the objective are convex. Their slope rises at each
// distance at which a row begins or ceases to hold, and the jump goes to where it stops being negative.
double JumpScores::best_change(Variable v, double direction) {
  const Domain& domain = rows_.model.domain(v);
  const auto step = static_cast<double>(domain.step);
  const auto room =
      static_cast<double>(direction > 0 ? domain.upper - values_[v] : values_[v] - domain.lower);
  if (room <= step) return direction * room;
  double slope = direction * objective_weight_ * rows_.costs[v];
  breakpoints_.clear();
  for (const auto [row, coefficient] : rows_.column(v)) {
    const RowState& state = states_[row];
    const double rate = direction * coefficient;
    const double steepness = state.weight * std::abs(rate);
    const double to_hold =
        ((rate > 0 ? state.lower - state.tolerance : state.upper + state.tolerance) - state.activity) / rate;
    const double to_break =
        ((rate > 0 ? state.upper + state.tolerance : state.lower - state.tolerance) - state.activity) / rate;
    if (to_hold > 0) {
      slope -= steepness;
      breakpoints_.emplace_back(std::ceil(to_hold / step) * step, steepness);
    }
    if (to_break < room) breakpoints_.emplace_back(std::floor(to_break / step) * step, steepness);
  }
  work_ += kWorkOfBreakpoint * static_cast<double>(rows_.column(v).size());
  std::ranges::sort(breakpoints_);
  double distance = 0;
  for (std::size_t k = 0; k < breakpoints_.size() && slope < -kLeastGainOfJump; ++k) {
    distance = breakpoints_[k].first;
    slope += breakpoints_[k].second;
  }
  // Towards a missing bound, the value no more than doubles.
  if (slope < -kLeastGainOfJump)
    distance = (direction > 0 ? domain.has_upper() : domain.has_lower())
                   ? room
                   : std::max(distance, std::abs(static_cast<double>(values_[v])));
  return direction * std::clamp(distance, step, room);
}

void JumpScores::choose_jump(Variable v) {
  Jump& jump = jumps_[v];
  jump = {};
  for (const double direction : {-1.0, 1.0}) {
    const double change = best_change(v, direction);
    if (change == 0) continue;
    const double relief = relief_of(v, change);
    if (jump.change == 0 || relief - objective_weight_ * rows_.costs[v] * change > gain_of(v))
      jump = {change, relief};
  }
  add_relief(v, 0);
}

void JumpScores::jump(Variable v) {
  const std::int64_t value =
      rows_.model.domain(v).nearest(values_[v] + static_cast<std::int64_t>(jumps_[v].change));
  const auto change = static_cast<double>(value - values_[v]);
  values_[v] = value;
  objective_ += rows_.costs[v] * change;
  work_ += kWorkOfRowInJump * static_cast<double>(rows_.column(v).size());
  for (const auto [row, coefficient] : rows_.column(v)) {
    RowState& state = states_[row];
    const double before = std::exchange(state.activity, state.activity + coefficient * change);
    // No jump could violate the row before, and none can now.
    const auto [low, high] = std::minmax(before, state.activity);
    if (low - state.largest_change >= state.lower && high + state.largest_change <= state.upper) continue;
    note_violation(row);
    const double rise = state.violation_at(state.activity) - state.violation_at(before);
    for (const auto [other, its_coefficient] : rows_.row(row)) {
      const double shift = its_coefficient * jumps_[other].change;
      const double more =
          rise - state.violation_at(state.activity + shift) + state.violation_at(before + shift);
      if (more != 0) add_relief(other, state.weight * more);
    }
    work_ += kWorkOfScoreUpdate * static_cast<double>(rows_.row(row).size());
  }
  choose_jump(v);
}

void JumpScores::raise_weight(std::uint32_t row, double rise) {
  RowState& state = states_[row];
  state.weight += rise;
  for (const auto [v, coefficient] : rows_.row(row))
    add_relief(v, rise * state.relief_at(state.activity, coefficient * jumps_[v].change));
  work_ += kWorkOfRowInJump + kWorkOfScoreUpdate * static_cast<double>(rows_.row(row).size());
}

void JumpScores::raise_objective_weight(double rise) {
  objective_weight_ += rise;
  for (Variable v = 0; v < values_.size(); ++v) {
    if (rows_.costs[v] == 0) continue;
    rows_.model.domain(v).has_two_values() ? add_relief(v, 0) : choose_jump(v);
    work_ += kWorkOfScoreUpdate;
  }
  work_ += static_cast<double>(values_.size());
}

}  // namespace kiln
