#include "engine/model/trailed_domains.hpp"

namespace kiln {

Bits hard_rows_of(const IntegerModel& model) {
  Bits is_hard(model.row_count());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) is_hard[k] = model.row(k).is_hard ? 1 : 0;
  return is_hard;
}

TrailedDomains::TrailedDomains(const IntegerModel& model, std::vector<Domain> domains, Bits is_enforced)
    : model_(model),
      domains_(std::move(domains)),
      is_enforced_(std::move(is_enforced)),
      entries_(model.size()),
      limits_(model.row_count()),
      rows_(model.row_count()),
      propagator_(model),
      is_queued_(model.row_count()) {
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (is_enforced_[k] != 0) add_row(k);
  }
}

void TrailedDomains::add_row(std::uint32_t index) {
  const Row row = model_.row(index);
  limits_[index] = {row.lower.value() - row.tolerance, row.upper.value() + row.tolerance};
  RowState& state = rows_[index];
  state.widest_term = row.is_linear() ? widest_term_of(row) : kInfinity;
  const bool keeps_sums = state.widest_term < kInfinity;
  for (const ModelTerm& term : row.terms) {
    for (const Variable v : model_.factors(term)) {
      if (!entries_[v].empty() && entries_[v].back().row == index) continue;
      entries_[v].push_back({index, keeps_sums ? term.coefficient : 0});
      state.free_variables += domains_[v].is_fixed() ? 0 : 1;
    }
    if (!keeps_sums) continue;
    const Interval range = range_of_term(model_, term, domains_);
    state.least += range.lower;
    state.most += range.upper;
    state.at_lower_bounds += term.coefficient > 0 ? range.lower : range.upper;
  }
}

double TrailedDomains::widest_term_of(const Row& row) const {
  double widest = 0;
  for (const ModelTerm& term : row.terms) {
    const Interval range = range_of_term(model_, term, domains_);
    widest = std::max(widest, range.upper - range.lower);
  }
  return widest;
}

void TrailedDomains::enqueue_if_tight(std::uint32_t row) {
  const RowState& state = rows_[row];
  const double room = std::min(limits_[row].upper - state.least, state.most - limits_[row].lower);
  if (room < state.widest_term && is_enforced_[row] != 0 && std::exchange(is_queued_[row], 1) == 0)
    queue_.push_back(row);
}

void TrailedDomains::record(const Narrowing& narrowing) {
  narrowings_.push_back(narrowing);
  const auto& [v, before, after] = narrowing;
  const auto risen = static_cast<double>(after.lower - before.lower);
  const auto fallen = static_cast<double>(after.upper - before.upper);
  for (const auto [row, coefficient] : entries_[v]) {
    RowState& state = rows_[row];
    saved_rows_.push_back({row, state});
    state.least += coefficient * (coefficient > 0 ? risen : fallen);
    state.most += coefficient * (coefficient > 0 ? fallen : risen);
    state.at_lower_bounds += coefficient * risen;
    state.free_variables -= after.is_fixed() ? 1 : 0;
    enqueue_if_tight(row);
  }
  effort_ += entries_[v].size() + 1;
}

bool TrailedDomains::propagate_all_rows() {
  for (std::uint32_t k = 0; k < model_.row_count(); ++k) enqueue_if_tight(k);
  effort_ += model_.row_count();
  return empty_queue();
}

bool TrailedDomains::narrow(Variable v, Domain domain) {
  if (domain != domains_[v]) record({v, std::exchange(domains_[v], domain), domain});
  return empty_queue();
}

bool TrailedDomains::empty_queue() {
  const std::size_t most_effort = effort_ + most_propagation_effort(model_);
  bool can_hold = true;
  for (; !queue_.empty(); queue_.pop_front()) {
    const std::uint32_t index = queue_.front();
    is_queued_[index] = 0;
    if (!can_hold || effort_ > most_effort) continue;
    const Row row = model_.row(index);
    can_hold = propagator_.propagate(row, domains_);
    effort_ += propagator_.take_effort();
    failed_row_ = index;
    if (can_hold && rows_[index].widest_term < kInfinity) {
      saved_rows_.push_back({index, rows_[index]});
      rows_[index].widest_term = widest_term_of(row);
    }
    for (const Narrowing& narrowing : propagator_.narrowings())
      can_hold ? record(narrowing) : narrowings_.push_back(narrowing);
  }
  return can_hold;
}

void TrailedDomains::undo(Mark mark) {
  for (; narrowings_.size() > mark.narrowings; narrowings_.pop_back())
    domains_[narrowings_.back().variable] = narrowings_.back().before;
  for (; saved_rows_.size() > mark.rows; saved_rows_.pop_back())
    rows_[saved_rows_.back().row] = saved_rows_.back().before;
}

}  // namespace kiln
