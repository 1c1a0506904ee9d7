#include "engine/search/model/state/weighted_state.hpp"

#include <cassert>
#include <numeric>

namespace kiln {
namespace {

constexpr Work kTrialFlipWork = 50;
constexpr Work kTrialEntryWork = 8;
constexpr Work kTrialCouplerWork = 3;
constexpr Work kEstimateEntryWork = 5;
constexpr Work kProductWork = 3;
constexpr Work kKeptEntryWork = 8;
constexpr Work kKeptCouplerWork = 1;

}  // namespace

WeightedState::WeightedState(const CompiledModel& model)
    : model_(model),
      bits_(model.objective.size()),
      fields_(model.objective.size()),
      lines_(model.lines.size()),
      noise_(model.model.objective.rounding_noise()),
      flipped_at_(model.objective.size()),
      members_(model.entries.size()),
      member_starts_(model.lines.size() + 1),
      places_(model.entries.size()) {
  for (const auto& entry : model.entries) ++member_starts_[entry.line + 1];
  std::partial_sum(member_starts_.begin(), member_starts_.end(), member_starts_.begin());
  std::vector<std::size_t> cursors = member_starts_;
  for (std::uint32_t entry = 0; entry < model.entries.size(); ++entry) {
    members_[places_[entry] = cursors[model.entries[entry].line]++] = entry;
    if (model.entries[entry].coefficient < 0) change_sides(entry);
  }
  for (Variable v = 0; v < bits_.size(); ++v) fields_[v] = model.objective.linear(v);
  for (std::uint32_t line = 0; line < lines_.size(); ++line) {
    lines_[line].activity = model.lines[line].start;
    lines_[line].price = model.lines[line].price(lines_[line].activity);
    pay(line);
  }
}

void WeightedState::flip(Variable v) {
  const double direction = bits_[v] != 0 ? -1 : 1;
  double field = fields_[v];
  if (model_.objective.degree(v) > 0) {
    for (std::size_t k = 0; k < flips_.size(); ++k) field += directions_[k] * model_.coupler(v, flips_[k]);
    work_ += kTrialCouplerWork * static_cast<double>(flips_.size());
  }
  objective_cost_ += direction * field;
  bits_[v] ^= 1;
  flips_.push_back(v);
  directions_.push_back(direction);

  const auto column = model_.column(v);
  if (change_count_ + column.size() > changes_.size()) changes_.resize(2 * (change_count_ + column.size()));
  Change* change = changes_.data() + change_count_;
  double cost_change = 0;
  double violation_change = 0;
  for (const auto& entry : column) {
    const CompiledModel::Line& line = model_.lines[entry.line];
    LineState& state = lines_[entry.line];
    const CompiledModel::Price before = state.price;
    *change++ = {entry.line, state.activity, before};
    state.activity += direction * entry.coefficient;
    const CompiledModel::Price after = state.price = line.price(state.activity);
    cost_change += after.cost - before.cost;
    violation_change +=
        line.judged(after.violation, state.weight) - line.judged(before.violation, state.weight);
  }
  change_count_ += column.size();
  objective_cost_ += cost_change;
  violation_cost_ += violation_change;
  work_ += kTrialFlipWork + kTrialEntryWork * static_cast<double>(column.size());

  if (model_.products_of.empty()) return;
  for (const ProductPenalty& product : model_.products_of[v]) {
    if (product.is_broken(bits_)) flip(product.result);
  }
  work_ += kProductWork * static_cast<double>(model_.products_of[v].size());
}

double WeightedState::estimate(Variable v) {
  const double direction = bits_[v] != 0 ? -1 : 1;
  double cost = direction * fields_[v];
  for (const auto& entry : model_.column(v)) {
    const CompiledModel::Line& line = model_.lines[entry.line];
    const LineState& state = lines_[entry.line];
    const CompiledModel::Price after = line.price(state.activity + direction * entry.coefficient);
    cost += after.cost - state.price.cost + line.judged(after.violation, state.weight) -
            line.judged(state.price.violation, state.weight);
  }
  work_ += kEstimateEntryWork * static_cast<double>(model_.column(v).size() + 1);
  return cost;
}

void WeightedState::end_move() {
  flips_.clear();
  directions_.clear();
  change_count_ = 0;
  objective_cost_ = violation_cost_ = 0;
}

void WeightedState::undo_move() {
  for (const Variable v : flips_) bits_[v] ^= 1;
  for (std::size_t k = change_count_; k-- > 0;) {
    lines_[changes_[k].line].activity = changes_[k].activity;
    lines_[changes_[k].line].price = changes_[k].price;
  }
  end_move();
}

void WeightedState::keep_move() {
  ++moves_kept_;
  for (std::size_t k = 0; k < flips_.size(); ++k) {
    const Variable v = flips_[k];
    const double direction = directions_[k];
    flipped_at_[v] = moves_kept_;
    objective_ += direction * fields_[v];
    for (const auto [to, weight] : model_.objective.row(v)) fields_[to] += direction * weight;
    for (std::size_t entry = model_.column_starts[v]; entry < model_.column_starts[v + 1]; ++entry)
      change_sides(entry);
    work_ += kKeptCouplerWork * static_cast<double>(model_.objective.degree(v));
  }
  for (const Change& change : changes()) pay(change.line);
  work_ += kKeptEntryWork * static_cast<double>(change_count_);
  end_move();
}

void WeightedState::pay(std::uint32_t line) {
  LineState& state = lines_[line];
  const CompiledModel::Price before = std::exchange(state.paid, state.price);
  objective_ += state.price.cost - before.cost;
  if (state.price.violation == before.violation) return;
  broken_lines_ += (state.price.violation > 0 ? 1 : 0) - (before.violation > 0 ? 1 : 0);
  penalties_ += model_.lines[line].full_penalty(state.price.violation) -
                model_.lines[line].full_penalty(before.violation);
  // Penalties dwarf the objective, and so would their rounding.
  if (broken_lines_ == 0) penalties_ = 0;
}

void WeightedState::change_sides(std::size_t entry) {
  const std::uint32_t line = model_.entries[entry].line;
  std::uint32_t& lowering = lines_[line].lowering;
  const bool was_lowering = places_[entry] < member_starts_[line] + lowering;
  const std::size_t border = member_starts_[line] + (was_lowering ? --lowering : lowering++);
  const std::uint32_t other = members_[border];
  std::swap(members_[places_[entry]], members_[border]);
  places_[other] = std::exchange(places_[entry], border);
}

void WeightedState::refresh() {
  assert(flips_.empty());
  std::vector<double> activities;
  activities.reserve(lines_.size());
  for (const auto& line : model_.lines) activities.push_back(line.start);
  for (const auto& entry : model_.entries)
    activities[entry.line] += entry.coefficient * bits_[entry.variable];
  objective_ = model_.objective.energy(bits_).value();
  penalties_ = 0;
  broken_lines_ = 0;
  for (Variable v = 0; v < bits_.size(); ++v) {
    assert(model_.objective.agrees(fields_[v], model_.objective.field(bits_, v)));
    fields_[v] = model_.objective.field(bits_, v);
  }
  for (std::uint32_t line = 0; line < lines_.size(); ++line) {
    assert(model_.lines[line].is_ancilla || lines_[line].activity == activities[line]);
    lines_[line].activity = activities[line];
    lines_[line].price = model_.lines[line].price(activities[line]);
    lines_[line].paid = {};
    pay(line);
  }
}

}  // namespace kiln
