#include "engine/decompose/moves/move_state.hpp"

#include <numeric>

#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"

namespace kiln::moves {
namespace {

// A row of up to this many terms is a logical condition, whatever its coefficients.
constexpr std::size_t kLongestShortRow = 3;
// Looking up one coupler takes as long as going through this many.
constexpr std::size_t kCouplersPerLookup = 24;

constexpr Work kStepWork = 30;
constexpr Work kColumnEntryWork = 20;
constexpr Work kCouplerWork = 1;

Columns::RowFacts facts_of(const Row& row, double hard_penalty) {
  double total = 0;
  bool is_count = row.is_linear();
  for (const ModelTerm& term : row.terms) {
    total += std::abs(term.coefficient);
    is_count &= std::abs(term.coefficient) == std::abs(row.terms.front().coefficient);
  }
  const double step = row.terms.empty() ? 1
                      : is_count        ? std::abs(row.terms.front().coefficient)
                                        : total / static_cast<double>(row.terms.size());
  return {row.lower.value(),
          row.upper.value(),
          kShareOfToleranceUsed * row.tolerance,
          row.is_hard ? hard_penalty / step : row.linear_cost,
          row.is_hard ? 0 : row.quadratic_cost,
          step,
          row.is_hard,
          is_count,
          !is_count && !(row.is_linear() && row.terms.size() <= kLongestShortRow)};
}

// Calls visit(variable, entry) once for each variable of each term.
template <class Visit>
void for_each_entry(const IntegerModel& model, Visit visit) {
  for (std::uint32_t k = 0; k <= model.row_count(); ++k) {
    for (const ModelTerm& term : k < model.row_count() ? model.row(k).terms : model.higher_terms()) {
      Variable last = kNoVariable;
      for (const Variable v : model.factors(term)) {
        if (std::exchange(last, v) != v)
          visit(v, Columns::Entry{k, term.degree == 1, term.coefficient, &term, nullptr});
      }
    }
  }
}

}  // namespace

Columns::Columns(const IntegerModel& its_model) : model(its_model), starts(model.size() + 1) {
  const double hard_penalty = hard_row_penalty(model);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    rows.push_back(facts_of(model.row(k), hard_penalty));
    if (rows.back().is_priced) priced_rows.push_back(k);
  }
  for_each_entry(model, [&](Variable v, Entry /*entry*/) { ++starts[v + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  entries.resize(starts.back());
  std::vector<std::size_t> ends = starts;
  const RowFacts* shared = rows.data();
  for_each_entry(model, [&](Variable v, Entry entry) {
    if (entry.row < rows.size() && rows[entry.row] != *shared) shared = &rows[entry.row];
    entry.facts = shared;
    entries[ends[v]++] = entry;
  });
}

MoveState::MoveState(const Columns& columns, Values values)
    : columns_(columns),
      values_(std::move(values)),
      weights_(columns.rows.size(), 1),
      prices_(columns.rows.size()),
      score_(evaluated(model(), values_).score()),
      flips_(values_.size()),
      changes_(values_.size()),
      is_touched_(columns.rows.size()),
      row_changes_(columns.rows.size() + 1) {
  const Qubo& objective = model().quadratic_part();
  for (Variable v = 0; v < values_.size(); ++v) fields_.push_back(objective.linear(v));
  for (Variable v = 0; v < values_.size(); ++v) {
    if (values_[v] == 0) continue;
    for (const auto [to, weight] : objective.row(v)) fields_[to] += weight * static_cast<double>(values_[v]);
  }
  score_.violation = 0;
  for (std::uint32_t k = 0; k < columns.rows.size(); ++k) {
    activities_.push_back(activity_of(model(), model().row(k).terms, values_).value());
    if (!columns.rows[k].is_hard || !violates(k)) continue;
    ++violated_hard_rows_;
    score_.violation += columns.rows[k].violation_at(activities_[k]);
  }
  work_ = kColumnEntryWork * static_cast<double>(columns.entries.size()) +
          2 * kCouplerWork * static_cast<double>(objective.coupler_count());
}

double MoveState::change_of_entry(const Columns::Entry& entry, Step step) const {
  if (entry.is_linear) return entry.coefficient * static_cast<double>(step.change);
  double before = entry.coefficient;
  double after = entry.coefficient;
  for (const Variable v : model().factors(*entry.term)) {
    const std::int64_t value = values_[v] + changes_[v];
    before *= static_cast<double>(value);
    after *= static_cast<double>(value + (v == step.variable ? step.change : 0));
  }
  return after - before;
}

void MoveState::add_cost(const Columns::Entry& entry, double so_far, double change, RowCosts& costs) const {
  const Columns::RowFacts& row = *entry.facts;
  if (row.is_priced) {
    costs.of_prices += prices_[entry.row].of(so_far + change) - prices_[entry.row].of(so_far);
    return;
  }
  const double activity = activities_[entry.row] + so_far;
  if (const double cost = row.cost_at(activity + change) - row.cost_at(activity); cost != 0)
    costs.of_rows += weights_[entry.row] * cost;
}

void MoveState::add(Step step) {
  const Variable v = step.variable;
  const Qubo& objective = model().quadratic_part();
  double field = fields_[v];
  if (kCouplersPerLookup * move_.size() < objective.degree(v)) {
    for (const Step other : move_)
      field += objective.coupler(v, other.variable) * static_cast<double>(other.change);
  } else {
    for (const auto [to, weight] : objective.row(v)) field += weight * static_cast<double>(changes_[to]);
  }
  quadratic_change_ += field * static_cast<double>(step.change);
  for (const Columns::Entry& entry : columns_.of(v)) {
    const std::uint32_t row = entry.row;
    const double change = change_of_entry(entry, step);
    if (row != columns_.objective_row()) {
      const double before = cost_.of_rows;
      add_cost(entry, row_changes_[row], change, cost_);
      if (cost_.of_rows > before) dearer_rows_.push_back(row);
      if (std::exchange(is_touched_[row], 1) == 0) touched_rows_.push_back(row);
    }
    row_changes_[row] += change;
  }
  work_ +=
      kStepWork + kColumnEntryWork * static_cast<double>(columns_.of(v).size()) +
      kCouplerWork * static_cast<double>(std::min(kCouplersPerLookup * move_.size(), objective.degree(v)));
  changes_[v] += step.change;
  move_.push_back(step);
}

std::optional<std::uint32_t> MoveState::broken_row() const {
  const auto row = std::ranges::find_if(dearer_rows_, [&](std::uint32_t k) {
    return columns_.rows[k].cost_at(activities_[k] + row_changes_[k]) >
           columns_.rows[k].cost_at(activities_[k]);
  });
  return row != dearer_rows_.end() ? std::optional(*row) : std::nullopt;
}

// Of its linear terms in rows. Chains ask for the same flips again and again.
const MoveState::RowCosts& MoveState::costs_alone(Step step) {
  Flip& flip = flips_[step.variable];
  if (flip.version == version_ && model().domain(step.variable).has_two_values()) return flip.costs;
  flip = {{}, version_};
  for (const Columns::Entry& entry : columns_.of(step.variable)) {
    if (entry.is_linear) add_cost(entry, 0, change_of_entry(entry, step), flip.costs);
  }
  work_ += kColumnEntryWork * static_cast<double>(columns_.of(step.variable).size());
  return flip.costs;
}

std::pair<double, double> MoveState::estimate(Step step) {
  RowCosts costs = costs_alone(step);
  RowCosts outdated;
  double of_objective = fields_[step.variable] * static_cast<double>(step.change);
  for (const Columns::Entry& entry : columns_.of(step.variable)) {
    if (entry.is_linear && is_touched_[entry.row] == 0) continue;
    work_ += kColumnEntryWork;
    const double change = change_of_entry(entry, step);
    if (entry.row == columns_.objective_row()) {
      of_objective += change;
      continue;
    }
    add_cost(entry, row_changes_[entry.row], change, costs);
    if (entry.is_linear) add_cost(entry, 0, change, outdated);
  }
  work_ += kStepWork + static_cast<double>(columns_.of(step.variable).size());
  return {costs.of_rows - outdated.of_rows, costs.of_prices - outdated.of_prices + of_objective};
}

Score MoveState::score() const {
  Score after{score_.violation, score_.energy + change_of_objective()};
  std::size_t violated = violated_hard_rows_;
  for (const std::uint32_t k : touched_rows_) {
    const Columns::RowFacts& row = columns_.rows[k];
    const double activity = activities_[k] + row_changes_[k];
    if (!row.is_hard) {
      after.energy += Energy(row.cost_at(activity)) - row.cost_at(activities_[k]);
      continue;
    }
    after.violation += row.violation_at(activity) - row.violation_at(activities_[k]);
    violated = violated + (row.violation_at(activity) > 0 ? 1 : 0) - (violates(k) ? 1 : 0);
  }
  // The count decides what is feasible, since a running sum of violations need not return to 0.
  after.violation = violated == 0 ? 0 : std::max(after.violation, std::numeric_limits<double>::min());
  return after;
}

void MoveState::keep() {
  score_ = score();
  ++version_;
  for (const std::uint32_t k : touched_rows_) {
    violated_hard_rows_ -= columns_.rows[k].is_hard && violates(k) ? 1 : 0;
    activities_[k] += row_changes_[k];
    violated_hard_rows_ += columns_.rows[k].is_hard && violates(k) ? 1 : 0;
  }
  const Qubo& objective = model().quadratic_part();
  for (const auto [v, change] : move_) {
    values_[v] += change;
    for (const auto [to, weight] : objective.row(v)) fields_[to] += weight * static_cast<double>(change);
    work_ += kCouplerWork * static_cast<double>(objective.degree(v));
  }
  undo();
}

void MoveState::undo() {
  for (const Step step : move_) changes_[step.variable] = 0;
  for (const std::uint32_t row : touched_rows_) row_changes_[row] = is_touched_[row] = 0;
  row_changes_.back() = quadratic_change_ = 0;
  cost_ = {};
  move_.clear();
  dearer_rows_.clear();
  touched_rows_.clear();
}

}  // namespace kiln::moves
