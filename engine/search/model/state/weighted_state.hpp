#pragma once

#include "engine/runtime/random.hpp"
#include "engine/search/model/state/product_slopes.hpp"
#include "engine/search/model/state/row_members.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// The values of a CompiledModel during a search. A move sets one variable after another, and is then kept or
// taken back. Its cost is the change of the objective, plus each row's change of violation times a weight
// that the search sets. No weight counts for more than the model itself charges.
class WeightedState {
 public:
  // A variable that the move in hand has set.
  struct Step {
    Variable variable;
    std::int64_t before;
    std::int64_t after;
  };
  // A row as it was before one of those steps.
  struct Change {
    std::uint32_t row;
    double activity;
    Price price;
  };

  // Begins at the model's default values, with all weights at 0. The model must outlive this.
  explicit WeightedState(const CompiledModel& model);
  WeightedState(const WeightedState&) = delete;
  WeightedState& operator=(const WeightedState&) = delete;

  [[nodiscard]] const CompiledModel& model() const { return model_; }
  // These four include the move in hand.
  [[nodiscard]] const Values& values() const { return values_; }
  [[nodiscard]] std::int64_t other_value(Variable v) const {
    return model_.columns[v].sum_of_bounds - values_[v];
  }
  [[nodiscard]] double activity(std::uint32_t row) const { return rows_[row].activity; }
  [[nodiscard]] double violation(std::uint32_t row) const { return rows_[row].price.violation; }

  // These are as of the last move kept. The objective lacks a constant, and the energy has the soft rows too.
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] double energy() const { return objective_ + soft_costs_; }
  [[nodiscard]] double hard_violation() const { return hard_violation_; }
  [[nodiscard]] bool violates_no_row() const { return violated_hard_rows_ + violated_soft_rows_ == 0; }
  [[nodiscard]] double rounding_noise() const { return noise_; }
  [[nodiscard]] std::span<const std::uint32_t> members(std::uint32_t row, bool lowering) const {
    return members_.of(row, lowering);
  }
  [[nodiscard]] std::uint64_t moves_kept() const { return moves_kept_; }
  // The number of the last kept move that set v.
  [[nodiscard]] std::uint64_t moved_at(Variable v) const { return moved_at_[v]; }

  // The domain of v, with a finite stand-in for a missing bound. Random steps stay within these. They widen
  // when a row has needed more, and when a variable has gained by going to one of their ends.
  [[nodiscard]] const Domain& working_bounds(Variable v) const { return working_bounds_[v]; }
  void widen_bounds_if_at_an_end(Variable v);

  [[nodiscard]] double weight(std::uint32_t row) const { return rows_[row].weight; }
  void set_weight(std::uint32_t row, double weight) { rows_[row].weight = weight; }

  // Adds a step to the move in hand. Bits that are defined as products follow.
  void set(Variable v, std::int64_t value);
  // What that would add to the activity of an entry's row, to the objective alone, and to the move's cost.
  // The last two leave out the bits that follow, and the couplers to the move's other steps.
  [[nodiscard]] double activity_change(std::uint32_t entry, std::int64_t value);
  [[nodiscard]] double objective_change(Variable v, std::int64_t value);
  [[nodiscard]] double estimate(Variable v, std::int64_t value);

  // The cost of the move in hand, and its two parts.
  [[nodiscard]] double cost() const { return objective_cost_ + violation_cost_; }
  [[nodiscard]] double objective_cost() const { return objective_cost_; }
  [[nodiscard]] double violation_cost() const { return violation_cost_; }
  [[nodiscard]] std::span<const Step> steps() const { return steps_; }
  [[nodiscard]] std::span<const Change> changes() const { return {changes_.data(), change_count_}; }
  [[nodiscard]] bool is_in_move(Variable v) const {
    return std::any_of(steps_.begin(), steps_.end(), [&](const Step& step) { return step.variable == v; });
  }

  void keep_move();
  void undo_move();

  // Sums everything afresh, which sheds rounding. Debug builds check that the running sums were right.
  void refresh();
  // The work since the last call.
  Work take_work();

 private:
  // With a copy of the charges, so that pricing a plain entry reads one line of the cache.
  struct alignas(64) RowState : RowCharges {
    double activity = 0;
    Price price;
    double weight = 0;
  };

  void add_to_plain_rows(const CompiledModel::Column& column, double difference);
  void add_to_any_rows(const CompiledModel::Column& column, std::int64_t value);
  void apply(const Step& step);
  void add_without_drift(const Step& step);
  void pay(std::uint32_t row);
  void end_move();

  const CompiledModel& model_;
  Values values_;
  std::vector<Domain> working_bounds_;
  std::vector<RowState> rows_;
  double noise_;

  // All these change only when a move is kept.
  std::vector<Price> paid_;     // For each row.
  std::vector<double> fields_;  // The slope of the objective's linear terms and couplers in each variable.
  ProductSlopes slopes_;
  RowMembers members_;
  // For rows that round. Adding and taking away a big coefficient would soon blur a small one in one double.
  std::vector<Energy> precise_activities_;
  double objective_ = 0;
  double soft_costs_ = 0;
  double hard_violation_ = 0;
  std::size_t violated_hard_rows_ = 0;
  std::size_t violated_soft_rows_ = 0;
  std::vector<std::uint64_t> moved_at_;
  std::uint64_t moves_kept_ = 0;

  // The move in hand.
  std::vector<Step> steps_;
  std::vector<Change> changes_;
  std::size_t change_count_ = 0;
  bool has_stale_slopes_ = false;
  double objective_cost_ = 0;
  double violation_cost_ = 0;
  Work work_ = 0;
};

}  // namespace kiln
