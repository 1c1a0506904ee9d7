#include "engine/search/model/state/weighted_state.hpp"

#include <cassert>

namespace kiln {
namespace {

constexpr Work kTrialStepWork = 50;
constexpr Work kTrialEntryWork = 8;
constexpr Work kTrialCouplerWork = 3;
constexpr Work kEstimateEntryWork = 5;
constexpr Work kDefinitionWork = 3;
constexpr Work kFactorWork = 2;
constexpr Work kKeptEntryWork = 8;
constexpr Work kKeptCouplerWork = 1;

}  // namespace

WeightedState::WeightedState(const CompiledModel& model)
    : model_(model),
      values_(model.model.default_values()),
      working_bounds_(model.first_bounds),
      rows_(model.rows.size()),
      noise_(model.model.quadratic_part().rounding_noise()),
      paid_(model.rows.size()),
      fields_(values_.size()),
      slopes_(model, values_),
      members_(model, values_),
      moved_at_(values_.size()) {
  for (std::size_t row = 0; row < rows_.size(); ++row) static_cast<RowCharges&>(rows_[row]) = model.rows[row];
  refresh();
}

void WeightedState::widen_bounds_if_at_an_end(Variable v) {
  Domain& bounds = working_bounds_[v];
  const Domain& domain = model_.model.domain(v);
  const std::int64_t width = bounds.upper - bounds.lower;
  if (values_[v] == bounds.upper) bounds.upper = std::min(bounds.upper + width, domain.upper);
  if (values_[v] == bounds.lower) bounds.lower = std::max(bounds.lower - width, domain.lower);
}

double WeightedState::activity_change(std::uint32_t entry, std::int64_t value) {
  const CompiledModel::Entry& own = model_.entries[entry];
  if (entry >= model_.columns[own.variable].first_nonlinear)
    return slopes_.change(entry, value, has_stale_slopes_);
  return own.coefficient * static_cast<double>(value - values_[own.variable]);
}

void WeightedState::add_to_plain_rows(const CompiledModel::Column& column, double difference) {
  RowState* const rows = rows_.data();
  Change* change = changes_.data() + change_count_;
  double cost = 0;
  for (const CompiledModel::Entry& entry :
       std::span(model_.entries).subspan(column.first, column.last - column.first)) {
    RowState& row = rows[entry.row];
    const double before = row.price.violation;
    *change++ = {entry.row, row.activity, row.price};
    row.activity += difference * entry.coefficient;
    row.price.violation = row.violation_at(row.activity);
    cost += row.weighted(row.price.violation, row.weight) - row.weighted(before, row.weight);
  }
  violation_cost_ += cost;
}

void WeightedState::add_to_any_rows(const CompiledModel::Column& column, std::int64_t value) {
  Change* change = changes_.data() + change_count_;
  for (std::uint32_t entry = column.first; entry < column.last; ++entry) {
    const std::uint32_t number = model_.entries[entry].row;
    RowState& row = rows_[number];
    const Price before = row.price;
    *change++ = {number, row.activity, before};
    row.activity += activity_change(entry, value);
    row.price = model_.rows[number].price(row.activity);
    objective_cost_ += row.price.cost - before.cost;
    violation_cost_ +=
        row.weighted(row.price.violation, row.weight) - row.weighted(before.violation, row.weight);
  }
  has_stale_slopes_ |= column.first_nonlinear != column.last;
}

void WeightedState::set(Variable v, std::int64_t value) {
  assert(value != values_[v] && model_.model.domain(v).contains(value));
  const auto difference = static_cast<double>(value - values_[v]);
  double field = fields_[v];
  if (model_.objective.degree(v) > 0) {
    for (const Step& step : steps_)
      field += static_cast<double>(step.after - step.before) * model_.coupler(v, step.variable);
    work_ += kTrialCouplerWork * static_cast<double>(steps_.size());
  }

  const CompiledModel::Column& column = model_.columns[v];
  const std::size_t length = column.last - column.first;
  if (change_count_ + length > changes_.size()) changes_.resize(2 * (change_count_ + length));
  objective_cost_ += difference * field;
  column.is_plain ? add_to_plain_rows(column, difference) : add_to_any_rows(column, value);
  change_count_ += length;
  work_ += kTrialStepWork + kTrialEntryWork * static_cast<double>(length);
  steps_.push_back({v, values_[v], value});
  values_[v] = value;

  if (model_.dependents.uses_of.empty()) return;
  for (const auto& [result, left, right] : model_.dependents.uses_of[v]) {
    if (values_[result] != (values_[left] & values_[right])) set(result, 1 - values_[result]);
  }
  work_ += kDefinitionWork * static_cast<double>(model_.dependents.uses_of[v].size());
}

double WeightedState::objective_change(Variable v, std::int64_t value) {
  const double change = fields_[v] * static_cast<double>(value - values_[v]);
  const CompiledModel::Column& column = model_.columns[v];
  // The row of the higher terms is the last, and so is a variable's entry in it.
  const bool has_higher_terms =
      column.first_nonlinear != column.last &&
      model_.rows[model_.entries[column.last - 1].row].kind == PricedRow::Kind::objective;
  return has_higher_terms ? change + activity_change(column.last - 1, value) : change;
}

double WeightedState::estimate(Variable v, std::int64_t value) {
  const CompiledModel::Column& column = model_.columns[v];
  const auto difference = static_cast<double>(value - values_[v]);
  double cost = fields_[v] * difference;
  const auto add = [&](const RowState& row, double violation) {
    cost += row.weighted(violation, row.weight) - row.weighted(row.price.violation, row.weight);
  };
  if (column.is_plain) {
    for (const CompiledModel::Entry& entry : model_.entries_of(v)) {
      const RowState& row = rows_[entry.row];
      add(row, row.violation_at(row.activity + difference * entry.coefficient));
    }
  } else {
    for (std::uint32_t entry = column.first; entry < column.last; ++entry) {
      const std::uint32_t number = model_.entries[entry].row;
      const Price after = model_.rows[number].price(rows_[number].activity + activity_change(entry, value));
      cost += after.cost - rows_[number].price.cost;
      add(rows_[number], after.violation);
    }
  }
  work_ += kEstimateEntryWork * (column.last - column.first + 1);
  return cost;
}

void WeightedState::end_move() {
  steps_.clear();
  change_count_ = 0;
  has_stale_slopes_ = false;
  objective_cost_ = violation_cost_ = 0;
}

void WeightedState::undo_move() {
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) values_[step->variable] = step->before;
  for (std::size_t k = change_count_; k-- > 0;) {
    rows_[changes_[k].row].activity = changes_[k].activity;
    rows_[changes_[k].row].price = changes_[k].price;
  }
  end_move();
}

// The steps are taken back and made again, since each must see the values as they were before it.
void WeightedState::keep_move() {
  ++moves_kept_;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) values_[step->variable] = step->before;
  has_stale_slopes_ = false;
  for (const Step& step : steps_) apply(step);
  for (const Change& change : changes()) {
    if (model_.has_rows_that_round && model_.rows[change.row].may_round) {
      rows_[change.row].activity = precise_activities_[change.row].value();
      rows_[change.row].price = model_.rows[change.row].price(rows_[change.row].activity);
    }
    pay(change.row);
  }
  work_ += kKeptEntryWork * static_cast<double>(change_count_);
  end_move();
}

void WeightedState::apply(const Step& step) {
  const Variable v = step.variable;
  const CompiledModel::Column& column = model_.columns[v];
  const auto difference = static_cast<double>(step.after - step.before);
  moved_at_[v] = moves_kept_;
  objective_ += difference * fields_[v];
  for (const auto [to, weight] : model_.objective.row(v)) fields_[to] += difference * weight;
  work_ += kKeptCouplerWork * static_cast<double>(model_.objective.degree(v));
  if (model_.has_rows_that_round) add_without_drift(step);
  if (column.first_nonlinear != column.last) slopes_.update(v, step.after);
  values_[v] = step.after;
  if (column.has_two_values) {
    members_.note_flip(v);
  } else {
    working_bounds_[v].lower = std::min(working_bounds_[v].lower, step.after);
    working_bounds_[v].upper = std::max(working_bounds_[v].upper, step.after);
  }
}

void WeightedState::add_without_drift(const Step& step) {
  const CompiledModel::Column& column = model_.columns[step.variable];
  const auto difference = static_cast<double>(step.after - step.before);
  for (std::uint32_t entry = column.first; entry < column.last; ++entry) {
    const CompiledModel::Entry& own = model_.entries[entry];
    if (!model_.rows[own.row].may_round) continue;
    const bool is_exact_in_a_double = column.has_two_values || entry >= column.first_nonlinear;
    precise_activities_[own.row] += is_exact_in_a_double ? activity_change(entry, step.after)
                                                         : Energy(own.coefficient).exactly_times(difference);
  }
  work_ += kKeptEntryWork * (column.last - column.first);
}

void WeightedState::pay(std::uint32_t row) {
  RowState& state = rows_[row];
  const Price before = std::exchange(paid_[row], state.price);
  objective_ += state.price.cost - before.cost;
  const double violation = state.price.violation;
  if (violation == before.violation) return;
  const PricedRow& priced = model_.rows[row];
  std::size_t& violated = priced.is_hard ? violated_hard_rows_ : violated_soft_rows_;
  violated += (violation > 0 ? 1 : 0) - (before.violation > 0 ? 1 : 0);
  // Both sums return to exactly 0, whatever rounding they have gathered, and the first is 0 only then.
  if (priced.is_hard) {
    hard_violation_ += violation - before.violation;
    hard_violation_ = violated == 0 ? 0
                      : violated == 1 && violation > 0
                          ? violation
                          : std::max(hard_violation_, std::numeric_limits<double>::min());
  } else {
    soft_costs_ +=
        violation * priced.full_weight(violation) - before.violation * priced.full_weight(before.violation);
    if (violated == 0) soft_costs_ = 0;
  }
}

void WeightedState::refresh() {
  assert(steps_.empty());
  std::vector<Energy> activities;
  activities.reserve(rows_.size());
  for (const PricedRow& row : model_.rows) activities.emplace_back(row.constant);
  for (const auto& [row, v, coefficient] : model_.entries) {
    if (values_[v] != 0)
      activities[row] +=
          values_[v] == 1 ? coefficient : Energy(coefficient).exactly_times(static_cast<double>(values_[v]));
  }
  slopes_.refresh();
  slopes_.add_to(activities);
  objective_ = soft_costs_ = hard_violation_ = 0;
  violated_hard_rows_ = violated_soft_rows_ = 0;
  for (Variable v = 0; v < values_.size(); ++v) {
    fields_[v] = model_.objective.linear(v);
    for (const auto [to, weight] : model_.objective.row(v))
      fields_[v] += weight * static_cast<double>(values_[to]);
    objective_ += static_cast<double>(values_[v]) * (model_.objective.linear(v) + fields_[v]) / 2;
  }
  for (std::uint32_t row = 0; row < rows_.size(); ++row) {
    assert(moves_kept_ == 0 || !model_.rows[row].can_be_violated() || model_.rows[row].may_round ||
           rows_[row].activity == activities[row].value());
    rows_[row].activity = activities[row].value();
    rows_[row].price = model_.rows[row].price(rows_[row].activity);
    paid_[row] = {};
    pay(row);
  }
  if (model_.has_rows_that_round) precise_activities_ = std::move(activities);
}

Work WeightedState::take_work() {
  return std::exchange(work_, 0) + kFactorWork * static_cast<double>(slopes_.take_effort());
}

}  // namespace kiln
