#pragma once

#include "engine/model/propagation.hpp"

namespace kiln {

// Domains that are narrowed one decision at a time, with propagation, and with a trail on which decisions can
// be taken back. Probing and diving work on these.
//
// Each row keeps the least and the most that it can add up to. It is propagated only when the room between
// those and its bounds is less than its widest term, so a decision costs about the rows of its variable,
// however long they are. Those sums only choose the rows, so their rounding cannot cut a solution off.
class TrailedDomains {
 public:
  struct Mark {
    std::size_t narrowings = 0;
    std::size_t rows = 0;
  };
  struct RowState {
    double least = 0;
    double most = 0;
    double at_lower_bounds = 0;  // The activity with each variable at its lower bound.
    double widest_term = 0;  // Infinite in a row with products or missing bounds, whose sums are not kept.
    std::uint32_t free_variables = 0;
  };
  struct SavedRow {
    std::uint32_t row;
    RowState before;
  };

  // Only the rows that `is_enforced` marks are propagated. The model must outlive this.
  TrailedDomains(const IntegerModel& model, std::vector<Domain> domains, Bits is_enforced);

  [[nodiscard]] const std::vector<Domain>& domains() const { return domains_; }
  [[nodiscard]] const RowState& state_of(std::uint32_t row) const { return rows_[row]; }
  [[nodiscard]] bool is_enforced(std::uint32_t row) const { return is_enforced_[row] != 0; }
  // A row that is enforced again must hold in the domains as they are.
  void set_enforced(std::uint32_t row, bool is_enforced) { is_enforced_[row] = is_enforced ? 1 : 0; }

  // Both return false if some row cannot hold. The domains are then of no use until that is undone.
  bool propagate_all_rows();
  bool narrow(Variable v, Domain domain);
  [[nodiscard]] std::uint32_t failed_row() const { return failed_row_; }

  [[nodiscard]] Mark mark() const { return {narrowings_.size(), saved_rows_.size()}; }
  void undo(Mark mark);
  // The trail, oldest first.
  [[nodiscard]] std::span<const Narrowing> narrowings() const { return narrowings_; }
  [[nodiscard]] std::span<const SavedRow> changed_rows() const { return saved_rows_; }

  // How many terms were looked at since the last call.
  std::size_t take_effort() { return std::exchange(effort_, 0); }

 private:
  struct Entry {
    std::uint32_t row;
    double coefficient;  // 0 in a row whose sums are not kept.
  };

  void add_row(std::uint32_t index);
  [[nodiscard]] double widest_term_of(const Row& row) const;
  void enqueue_if_tight(std::uint32_t row);
  void record(const Narrowing& narrowing);
  bool empty_queue();

  const IntegerModel& model_;
  std::vector<Domain> domains_;
  Bits is_enforced_;
  std::vector<std::vector<Entry>> entries_;  // For each variable.
  std::vector<Interval> limits_;             // For each row, with its tolerance.
  std::vector<RowState> rows_;
  RowPropagator propagator_;
  std::deque<std::uint32_t> queue_;
  Bits is_queued_;
  std::vector<Narrowing> narrowings_;
  std::vector<SavedRow> saved_rows_;
  std::uint32_t failed_row_ = 0;
  std::size_t effort_ = 0;
};

// Marks the hard rows.
Bits hard_rows_of(const IntegerModel& model);

}  // namespace kiln
