#include "engine/search/mixed/jump_search.hpp"

#include "engine/search/mixed/jump_state.hpp"

namespace kiln {
namespace {

constexpr Work kWorkOfJumpStep = 100;
// It looks for a stop after this many steps.
constexpr std::uint64_t kJumpStepsPerLook = 256;
// A step looks at this many violated rows.
constexpr int kRowsOfJumpStep = 6;
// It tries this many columns of each, and of the objective.
constexpr std::size_t kColumnsOfJumpStep = 12;
// A column may not move back for this many steps, and for up to as many more as the next constant says.
constexpr std::uint64_t kLeastJumpTenure = 3;
constexpr std::size_t kJumpTenureSpread = 10;
// A gain of less than this share of the objective does not count, since reals could creep on for ever.
constexpr double kLeastJumpGain = 1e-7;
// A run without a gain ends after this many steps for each column, or as if there were the next constant
// more.
constexpr std::uint64_t kJumpStepsPerColumn = 20;
constexpr std::uint64_t kColumnsAddedForRestart = 100;

class JumpSearch final : public Method {
 public:
  JumpSearch(const Views& views, std::shared_ptr<const ProgramColumns> columns, std::uint64_t seed)
      : views_(views),
        columns_(std::move(columns)),
        program_(columns_->program),
        state_(*columns_),
        random_(seed),
        tabu_until_(2 * static_cast<std::size_t>(program_.size())) {
    Point point(program_.size());
    for (int column = 0; column < program_.size(); ++column) point[column] = program_.nearest(column, 0);
    begin_run(std::move(point));
  }

  void start_from(const Solution& elite) override { begin_run(elite.point); }
  Delivery salvage() override { return {{{{.point = best_point_.empty() ? state_.point() : best_point_}}}}; }

  Delivery advance(const Budget& budget) override {
    Delivery delivery;
    if (state_.violated().empty()) note_feasible_point();
    state_.move_to(state_.point());
    while (delivery.work < budget.work && (steps_ % kJumpStepsPerLook != 0 || !budget.stop.requested())) {
      if (steps_ - latest_gain_ > kJumpStepsPerColumn * (program_.size() + kColumnsAddedForRestart))
        begin_run(random_.coin() ? views_.forward(View::mixed, budget.snapshot.pool->best()).point
                                 : random_point());
      step();
      delivery.work += kWorkOfJumpStep + state_.take_work() + std::exchange(work_of_copies_, 0);
    }
    if (state_.violated().empty()) note_feasible_point();
    if (!best_point_.empty()) {
      delivery.finds.push_back({{.point = std::exchange(best_point_, {})}});
    } else if (state_.violated().size() < fewest_violated_) {
      delivery.finds.push_back({{.point = state_.point()}});
    }
    fewest_violated_ = best_objective_ < kInfinity ? 0 : std::min(fewest_violated_, state_.violated().size());
    return delivery;
  }

 private:
  struct Jump {
    int column = -1;
    double value = 0;
    double score = -kInfinity;
  };

  void begin_run(Point point) {
    state_.move_to(std::move(point));
    state_.reset_weights();
    objective_weight_ = 0;
    goal_ = kInfinity;
    latest_gain_ = steps_;
  }

  Point random_point() {
    Point point = state_.point();
    for (int column = 0; column < program_.size(); ++column) {
      const auto [lower, upper] = program_.bounds_of(column);
      point[column] = program_.nearest(
          column, std::isinf(upper - lower) ? 0 : std::lerp(lower, upper, random_.uniform()));
    }
    return point;
  }

  [[nodiscard]] double least_gain() const {
    return kLeastJumpGain * std::max(std::abs(state_.objective()), least_scale_);
  }
  std::uint64_t& tabu_of(int column, bool rises) { return tabu_until_[2 * column + (rises ? 1 : 0)]; }

  // Calls the function for all numbers below the count if they are few, and otherwise for some at random.
  template <class Visit>
  void for_some_of(std::size_t count, Visit visit) {
    for (std::size_t k = 0; k < std::min(count, kColumnsOfJumpStep); ++k)
      visit(count <= kColumnsOfJumpStep ? k : random_.below(count));
  }

  void step() {
    ++steps_;
    if (state_.violated().empty()) {
      if (improve_within_rows()) return;
      note_feasible_point();
    }
    Jump best;
    for (int k = 0; k < std::min<int>(kRowsOfJumpStep, static_cast<int>(state_.violated().size())); ++k)
      consider_row(static_cast<int>(state_.violated().any(random_)), best);
    if (state_.objective() > goal_) consider_objective(best);
    if (best.score <= 0) {
      state_.raise_weights_of_violated_rows();
      if (state_.violated().empty()) ++objective_weight_;
      // The way out of a local optimum leads through one row, so that each gets its turn.
      if (!state_.violated().empty()) {
        best = {};
        consider_row(static_cast<int>(state_.violated().any(random_)), best);
      }
    }
    if (best.column < 0) return;
    const bool rises = best.value > state_.point()[best.column];
    tabu_of(best.column, !rises) = steps_ + kLeastJumpTenure + random_.below(kJumpTenureSpread);
    state_.move(best.column, best.value);
  }

  bool improve_within_rows() {
    Jump best{.score = least_gain()};
    for_some_of(columns_->in_objective.size(), [&](std::size_t k) {
      const int column = columns_->in_objective[k];
      const double value = state_.best_feasible_value(column);
      if (const double gain = -state_.rise_of(column, value); gain > best.score) best = {column, value, gain};
    });
    if (best.column >= 0) state_.move(best.column, best.value);
    return best.column >= 0;
  }

  void note_feasible_point() {
    if (state_.objective() < goal_) {
      goal_ = state_.objective() - least_gain();
      latest_gain_ = steps_;
    }
    if (state_.objective() >= best_objective_) return;
    best_objective_ = state_.objective() - least_gain();
    best_point_ = state_.point();
    work_of_copies_ += program_.size();
  }

  void consider_row(int row, Jump& best) {
    const LinearProgram& linear = program_.linear;
    const double shortfall = state_.shortfall_of(row);
    for_some_of(linear.columns_of(row).size(), [&](std::size_t k) {
      const std::size_t at = linear.row_starts[row] + k;
      consider(linear.entry_columns[at], shortfall / linear.entry_values[at], best);
    });
    if (const Indicator indicator = program_.indicators[row]; indicator.exists())
      consider(static_cast<int>(indicator.bit), indicator.value ? -1 : 1, best);
  }

  // The move would reach the goal if the objective were linear. That is a tiny step for a real, so it may go
  // further, by a random factor of up to the inverse of the least gain.
  void consider_objective(Jump& best) {
    for_some_of(columns_->in_objective.size(), [&](std::size_t k) {
      const int column = columns_->in_objective[k];
      const double slope = state_.slope_of(column);
      const double gain =
          std::max(state_.objective() - goal_, least_gain() * std::pow(kLeastJumpGain, -random_.uniform()));
      if (slope != 0) consider(column, -gain / slope, best);
    });
  }

  // An integer goes on to the next whole value.
  void consider(int column, double change, Jump& best) {
    if (program_.is_integer(column))
      change = std::copysign(std::max(std::ceil(std::abs(change) - kFeasibilityTolerance), 1.0), change);
    const double value = program_.nearest(column, state_.point()[column] + change);
    if (value == state_.point()[column] || steps_ < tabu_of(column, change > 0)) return;
    double score = state_.relief_of(column, value);
    if (objective_weight_ > 0) {
      const double rise = state_.rise_of(column, value);
      if (std::max(state_.objective(), state_.objective() + rise) > goal_)
        score += rise < 0 ? objective_weight_ : rise > 0 ? -objective_weight_ : 0;
    }
    if (score > best.score) best = {column, value, score};
  }

  const Views& views_;
  std::shared_ptr<const ProgramColumns> columns_;
  const MixedProgram& program_;
  JumpState state_;
  Random random_;
  std::vector<std::uint64_t> tabu_until_;  // For each column, and each direction.
  std::uint64_t steps_ = 0;
  // An objective that is nearer to 0 than this counts as this, or tiny moves would gain from the tolerances.
  double least_scale_ = std::min(program_.largest_cost(), 1.0);

  // Of the run in hand.
  double goal_ = kInfinity;  // Just below its best objective.
  double objective_weight_ = 0;
  std::uint64_t latest_gain_ = 0;

  double best_objective_ = kInfinity;
  std::size_t fewest_violated_ = SIZE_MAX;  // Of the rows, at the end of a turn.
  Work work_of_copies_ = 0;
  Point best_point_;  // Until it is delivered.
};

}  // namespace

MethodFactory jump_search(const Views& views) {
  return [&views, columns = views.shared<ProgramColumns>(views.mixed())](std::uint64_t seed) {
    return std::make_unique<JumpSearch>(views, columns, seed);
  };
}

}  // namespace kiln
