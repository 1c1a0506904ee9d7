#pragma once

#include "engine/runtime/random.hpp"
#include "engine/search/model/state/compiled_model.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// Bits of a CompiledModel, on which a move is tried flip by flip and then kept or taken back. A move is
// judged by the objective plus each line's violation times a weight, which the search sets, but never by more
// than the problem itself charges.
class WeightedState {
 public:
  // All bits start at 0, and all weights.
  explicit WeightedState(const CompiledModel& model);

  [[nodiscard]] const Bits& bits() const { return bits_; }
  // With full penalties, and up to a constant. It is that of the last move kept.
  [[nodiscard]] double energy() const { return objective_ + penalties_; }
  // The part of that which is no penalty.
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] double rounding_noise() const { return noise_; }
  // What flipping v alone would add to the objective, leaving out the lines.
  [[nodiscard]] double objective_change(Variable v) const { return bits_[v] != 0 ? -fields_[v] : fields_[v]; }
  [[nodiscard]] double activity(std::uint32_t line) const { return lines_[line].activity; }
  [[nodiscard]] double violation(std::uint32_t line) const { return lines_[line].price.violation; }
  // Which way a broken line must go. Between its bounds, a line with a table may have gaps, which either
  // leaves.
  [[nodiscard]] bool must_fall(std::uint32_t line, Random& random) const {
    return activity(line) > model_.lines[line].upper ||
           (activity(line) >= model_.lines[line].lower && random.coin());
  }
  [[nodiscard]] std::uint64_t moves_kept() const { return moves_kept_; }
  // The number of the last kept move that flipped v.
  [[nodiscard]] std::uint64_t flipped_at(Variable v) const { return flipped_at_[v]; }

  [[nodiscard]] bool is_feasible() const { return broken_lines_ == 0; }

  [[nodiscard]] double weight(std::uint32_t line) const { return lines_[line].weight; }
  void set_weight(std::uint32_t line, double weight) { lines_[line].weight = weight; }

  // Adds a flip to the move in hand. Products follow.
  void flip(Variable v);
  // What that would add to its cost, leaving out products and couplers to the move's other flips.
  [[nodiscard]] double estimate(Variable v);
  // The change that the move makes, as it is judged, and its two parts.
  [[nodiscard]] double cost() const { return objective_cost_ + violation_cost_; }
  [[nodiscard]] double objective_cost() const { return objective_cost_; }
  [[nodiscard]] double violation_cost() const { return violation_cost_; }
  [[nodiscard]] bool is_in_move(Variable v) const {
    return std::find(flips_.begin(), flips_.end(), v) != flips_.end();
  }
  [[nodiscard]] std::span<const Variable> flips() const { return flips_; }

  // A line as it was before one of the move's flips.
  struct Change {
    std::uint32_t line;
    double activity;
    CompiledModel::Price price;
  };
  [[nodiscard]] std::span<const Change> changes() const { return {changes_.data(), change_count_}; }

  void keep_move();
  void undo_move();

  // A random variable of the line whose flip, before the move, would lower or raise it; else kNoVariable.
  [[nodiscard]] Variable any_member(std::uint32_t line, bool lowering, Random& random) const {
    const auto some = members(line, lowering);
    return some.empty() ? kNoVariable : model_.entries[some[random.below(some.size())]].variable;
  }
  // Their entries.
  [[nodiscard]] std::span<const std::uint32_t> members(std::uint32_t line, bool lowering) const {
    const std::uint32_t* first = members_.data() + member_starts_[line];
    const std::uint32_t* middle = first + lines_[line].lowering;
    return lowering ? std::span(first, middle)
                    : std::span(middle, members_.data() + member_starts_[line + 1]);
  }

  // Sums everything afresh, which sheds rounding. Debug builds check that the running sums were right.
  void refresh();
  // The work since the last call.
  Work take_work() { return std::exchange(work_, 0); }

 private:
  struct LineState {
    double activity = 0;
    CompiledModel::Price price;
    double weight = 0;
    CompiledModel::Price paid;  // The price after the last move kept.
    std::uint32_t lowering = 0;
  };

  void pay(std::uint32_t line);
  void change_sides(std::size_t entry);
  void end_move();

  const CompiledModel& model_;
  Bits bits_;
  std::vector<double> fields_;  // Like the members, they change only when a move is kept.
  std::vector<LineState> lines_;
  double objective_ = 0;
  double penalties_ = 0;
  double noise_;
  std::vector<std::uint64_t> flipped_at_;
  std::uint64_t moves_kept_ = 0;
  std::size_t broken_lines_ = 0;

  // Each line's entries, with those that would lower it first, and the place of each entry among them.
  std::vector<std::uint32_t> members_;
  std::vector<std::size_t> member_starts_;
  std::vector<std::size_t> places_;

  std::vector<Variable> flips_;
  std::vector<double> directions_;
  std::vector<Change> changes_;
  std::size_t change_count_ = 0;
  double objective_cost_ = 0;
  double violation_cost_ = 0;
  Work work_ = 0;
};

}  // namespace kiln
