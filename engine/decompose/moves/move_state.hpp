#pragma once

#include <optional>
#include <utility>

#include "engine/model/integer_model.hpp"
#include "engine/runtime/work.hpp"

// Subproblems whose bits stand for moves. A subproblem of single bits holds hardly any feasible state but the
// one in hand. If each bit makes a move that keeps the rows, all its states are feasible, and it needs no
// penalties (Boykov, Veksler and Zabih, 2001; Okada, Ohzeki and Taguchi, 2019).
namespace kiln::moves {

struct Step {
  Variable variable;
  std::int64_t change;
};
// Each variable is in at most one of its steps.
using Move = std::vector<Step>;

// A model by its columns, which all workers share. The objective's higher terms count as one more row.
struct Columns {
  struct RowFacts {
    double lower;
    double upper;
    double tolerance;
    double linear_cost;  // Of a violation. That of a hard row outweighs the objective.
    double quadratic_cost;
    double step;  // The mean magnitude of its coefficients.
    bool is_hard;
    // Whether it is linear, and its coefficients differ only in sign.
    bool is_count;
    // A count or a short linear row can be kept by a move, as a one-hot row is by an exchange. Any other,
    // such as a knapsack's, is priced.
    bool is_priced;

    [[nodiscard]] double violation_at(double activity) const {
      const double beyond = std::max(lower - activity, activity - upper);
      return beyond > tolerance ? beyond : 0;
    }
    [[nodiscard]] double cost_at(double activity) const {
      const double violation = violation_at(activity);
      return violation * (linear_cost + quadratic_cost * violation);
    }
    bool operator==(const RowFacts&) const = default;
  };
  struct Entry {
    std::uint32_t row;
    bool is_linear;
    double coefficient;
    const ModelTerm* term;
    // Rows can be millions, nearly all alike. Their entries share one copy, which then stays in the cache.
    const RowFacts* facts;
  };

  // The model must outlive this.
  explicit Columns(const IntegerModel& its_model);
  Columns(const Columns&) = delete;
  Columns& operator=(const Columns&) = delete;

  [[nodiscard]] std::span<const Entry> of(Variable v) const {
    return {entries.data() + starts[v], entries.data() + starts[v + 1]};
  }
  [[nodiscard]] std::uint32_t objective_row() const { return model.row_count(); }

  const IntegerModel& model;
  std::vector<RowFacts> rows;
  std::vector<std::uint32_t> priced_rows;
  std::vector<std::size_t> starts;
  std::vector<Entry> entries;
};

// What a priced row charges for a change of its activity, in place of its true cost.
struct Price {
  double slope = 0;
  double curvature = 0;

  [[nodiscard]] double of(double change) const { return change * (slope + curvature * change); }
};

// Values of a model's variables, on which a move is tried step by step, and then kept or taken back.
class MoveState {
 public:
  // The columns must outlive this.
  MoveState(const Columns& columns, Values values);

  [[nodiscard]] const Columns& columns() const { return columns_; }
  [[nodiscard]] const IntegerModel& model() const { return columns_.model; }
  // These are as they were before the move in hand.
  [[nodiscard]] const Values& values() const { return values_; }
  [[nodiscard]] double activity(std::uint32_t row) const { return activities_[row]; }
  [[nodiscard]] double field(Variable v) const { return fields_[v]; }
  [[nodiscard]] bool violates(std::uint32_t row) const {
    return columns_.rows[row].violation_at(activities_[row]) > 0;
  }

  // What a row that is not priced costs at this activity, with its weight.
  [[nodiscard]] double row_cost(std::uint32_t row, double activity) const {
    return weights_[row] * columns_.rows[row].cost_at(activity);
  }
  void raise_weight(std::uint32_t row) {
    ++weights_[row];
    ++version_;
  }
  [[nodiscard]] const Price& price(std::uint32_t row) const { return prices_[row]; }
  void set_price(std::uint32_t row, Price price) {
    prices_[row] = price;
    ++version_;
  }

  // The move in hand. A variable may be in several of the steps that are added.
  void add(Step step);
  void add(const Move& move) {
    for (const Step step : move) add(step);
  }
  [[nodiscard]] const Move& move() const { return move_; }
  [[nodiscard]] std::int64_t change_of(Variable v) const { return changes_[v]; }
  // The rows that it has touched, without the objective's.
  [[nodiscard]] const std::vector<std::uint32_t>& touched_rows() const { return touched_rows_; }
  [[nodiscard]] double change_of_row(std::uint32_t row) const { return row_changes_[row]; }
  [[nodiscard]] double change_of_objective() const { return quadratic_change_ + row_changes_.back(); }
  [[nodiscard]] double change_of_prices() const { return cost_.of_prices; }
  // With the weights and the prices of the rows.
  [[nodiscard]] double cost() const { return cost_.of_rows + (cost_.of_prices + change_of_objective()); }
  // The first row that is not priced, and costs more than before it.
  [[nodiscard]] std::optional<std::uint32_t> broken_row() const;
  // The true score after it, by running sums.
  [[nodiscard]] Score score() const;
  void keep();
  void undo();

  // What one more step would add to the costs of the rows that are not priced, and to the rest.
  [[nodiscard]] std::pair<double, double> estimate(Step step);

  Work take_work() { return std::exchange(work_, 0); }

 private:
  // The two are summed apart, so that the large costs of rows that cancel leave no rounding in the rest.
  struct RowCosts {
    double of_rows = 0;
    double of_prices = 0;
  };
  // What the rows charge for the flip of a variable with two values, if no other variable moves.
  struct Flip {
    RowCosts costs;
    std::size_t version = 0;
  };

  [[nodiscard]] double change_of_entry(const Columns::Entry& entry, Step step) const;
  // Adds the cost of a change that comes on top of another.
  void add_cost(const Columns::Entry& entry, double so_far, double change, RowCosts& costs) const;
  [[nodiscard]] const RowCosts& costs_alone(Step step);

  const Columns& columns_;
  Values values_;
  std::vector<double> fields_;  // The slopes of the objective's quadratic part.
  std::vector<double> activities_;
  std::vector<float> weights_;
  std::vector<Price> prices_;
  Score score_;
  std::size_t violated_hard_rows_ = 0;
  std::vector<Flip> flips_;
  std::size_t version_ = 1;  // It rises with each change of the values, weights or prices.
  Work work_ = 0;

  Move move_;
  Values changes_;
  std::vector<std::uint32_t> touched_rows_;
  Bits is_touched_;
  std::vector<double> row_changes_;
  std::vector<std::uint32_t> dearer_rows_;  // Those whose cost one of its steps has raised.
  double quadratic_change_ = 0;
  RowCosts cost_;
};

}  // namespace kiln::moves
