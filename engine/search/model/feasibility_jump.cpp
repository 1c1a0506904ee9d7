#include "engine/search/model/feasibility_jump.hpp"

#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/state/jump_scores.hpp"

namespace kiln {
namespace {

// A step takes the best of this many promising jumps.
constexpr std::size_t kJumpsCompared = 25;
// At most this many violated rows get heavier at a time, so that a step does not pass over the whole model.
constexpr std::size_t kMostRowsMadeHeavier = 100;
// When the rise of a weight has grown to this, it and all weights are divided by it.
constexpr double kLargestWeightRise = 1e3;
// The weight of the objective rises by this many times as much as that of a row.
constexpr double kRiseOfObjective = 3;
// The objective has gained if it falls by this, in units of the mean cost.
constexpr double kLeastFallOfObjective = 1e-9;

// How the search leaves a local minimum. No one way suits all models.
struct JumpStyle {
  double forced_share;  // How often it then makes a jump that loses, for the sake of one violated row.
  double
      weight_growth;  // Each rise of the weights is this times the last, so that old troubles are forgotten.
  std::uint64_t tenure;  // The steps after which a variable may jump again.
};
// It begins with the first, which suits flows, and takes the next whenever one has long gained nothing.
constexpr JumpStyle kJumpStyles[] = {{0.1, 1, 3}, {1, 1.001, 2}, {1, 1, 6}, {0, 1.001, 2}, {1, 1.0001, 3}};
// That is after this much work for each term of the model.
constexpr Work kWorkPerTermToChangeStyle = 400;
// It is never sooner than after this much.
constexpr Work kLeastWorkToChangeStyle = 2e7;
// While nothing is feasible, a style gets this many times as much, since its weights take long to build up.
constexpr double kPatienceWhileInfeasible = 4;

constexpr Work kWorkOfJumpCompared = 12;
constexpr Work kWorkOfFeasibilityJump = 60;

class FeasibilityJump final : public AnytimeSearch {
 public:
  FeasibilityJump(const Views& views, std::shared_ptr<const LinearRows> rows, std::uint64_t seed)
      : AnytimeSearch(views),
        rows_(std::move(rows)),
        random_(seed),
        work_to_change_style_(
            std::max(kWorkPerTermToChangeStyle * static_cast<double>(views.model().term_count()),
                     kLeastWorkToChangeStyle)),
        moved_at_(views.model().size()),
        changed_(views.model().size()) {
    move_to(views.model().default_values());
  }

  [[nodiscard]] Outlook outlook() const override {
    return {.prospect = best_.first > 0 ? Outlook::Prospect::good : Outlook::Prospect::unknown};
  }

 private:
  // The number of violated rows, and the objective if there are none.
  using Progress = std::pair<std::size_t, double>;

  void move_to(const Values& values) override {
    state_.emplace(*rows_, values);
    rise_ = 1;
    best_values_ = values;
    best_ = progress();
  }
  void write_best_values(Values& values) const override { values = best_values_; }

  [[nodiscard]] Progress progress() const {
    return {state_->violated().size(), state_->violated().empty() ? state_->objective() : 0};
  }
  [[nodiscard]] const JumpStyle& style() const {
    return kJumpStyles[style_changes_ % std::size(kJumpStyles)];
  }

  Work step() override {
    ++steps_;
    work_ = kWorkOfFeasibilityJump;
    Variable v = best_promising_jump();
    if (v == kNoVariable) v = leave_local_minimum();
    if (v != kNoVariable) jump(v);
    work_ += state_->take_work();
    if ((work_without_gain_ += work_) >
        work_to_change_style_ * (best_.first > 0 ? kPatienceWhileInfeasible : 1)) {
      work_without_gain_ = 0;
      ++style_changes_;
    }
    return work_;
  }

  // Of equal jumps, that of the variable which has not moved for longest.
  void consider(Variable v, Variable& best) {
    work_ += kWorkOfJumpCompared;
    if (moved_at_[v] > 0 && moved_at_[v] + style().tenure > steps_) return;
    if (best == kNoVariable ||
        std::pair(state_->gain_of(v), moved_at_[best]) > std::pair(state_->gain_of(best), moved_at_[v]))
      best = v;
  }

  Variable best_promising_jump() {
    const IndexSet& promising = state_->promising();
    Variable best = kNoVariable;
    for (std::size_t compared = 0; compared < std::min(kJumpsCompared, promising.size());) {
      const Variable v =
          promising.size() <= kJumpsCompared ? promising.members()[compared] : promising.any(random_);
      if (state_->drop_if_useless(v)) continue;
      ++compared;
      consider(v, best);
    }
    // The value of an integer's jump dates from its own last move.
    if (best != kNoVariable && !rows_->model.domain(best).has_two_values()) state_->choose_jump(best);
    return best;
  }

  // Raises weights, and may return a variable that is to jump although that loses.
  Variable leave_local_minimum() {
    rise_ *= style().weight_growth;
    if (rise_ > kLargestWeightRise) state_->refresh(1 / std::exchange(rise_, 1));
    const IndexSet& violated = state_->violated();
    if (violated.empty()) {
      state_->raise_objective_weight(kRiseOfObjective * rise_);
      return kNoVariable;
    }
    const bool are_few = violated.size() <= kMostRowsMadeHeavier;
    for (std::size_t k = 0; k < std::min(violated.size(), kMostRowsMadeHeavier); ++k)
      state_->raise_weight(are_few ? violated.members()[k] : violated.any(random_), rise_);

    const std::uint32_t row = violated.any(random_);
    const auto entries = rows_->row(row);
    const bool is_forced = random_.uniform() < style().forced_share;
    const double shortfall = state_->shortfall_of(row);
    Variable best = kNoVariable;
    for (std::size_t left = entries.size(), at = random_.below(left); left > 0; --left) {
      at = at + 1 < entries.size() ? at + 1 : 0;
      const auto [v, coefficient] = entries[at];
      if (!rows_->model.domain(v).has_two_values()) state_->choose_jump(v);
      if (is_forced && shortfall * coefficient * state_->change_of(v) > 0) consider(v, best);
    }
    work_ += static_cast<double>(entries.size());
    return best;
  }

  void jump(Variable v) {
    state_->jump(v);
    moved_at_[v] = steps_;
    if (!changed_.contains(v)) changed_.insert(v);
    if (progress() >= Progress(best_.first, best_.second - kLeastFallOfObjective)) return;
    best_ = progress();
    work_without_gain_ = 0;
    while (!changed_.empty()) {
      const Variable changed = changed_.members().back();
      best_values_[changed] = state_->values()[changed];
      changed_.erase(changed);
    }
    note_improvement();
  }

  std::shared_ptr<const LinearRows> rows_;
  Random random_;
  std::optional<JumpScores> state_;
  double rise_ = 1;
  Work work_ = 0;  // Of the step in hand.

  Work work_to_change_style_;
  Work work_without_gain_ = 0;
  std::size_t style_changes_ = 0;

  std::uint64_t steps_ = 0;
  std::vector<std::uint64_t> moved_at_;
  Progress best_;
  Values best_values_;
  IndexSet changed_;  // The variables that may differ from those.
};

}  // namespace

Role feasibility_jump_role(const Views& views) {
  const IntegerModel& model = views.model();
  // Beside reals, the model is only a grid, and the jump search takes the reals as they are.
  if (!views.needs_general_search() || !model.has_hard_rows() || views.has(View::mixed)) return Role::absent;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (model.row(k).is_hard && !model.row(k).is_linear()) return Role::absent;
  }
  // Where the objective has products or soft rows, it sees too little of that to lower it.
  const bool sees_objective = model.product_count() == 0 && !model.has_soft_rows();
  return sees_objective ? Role::starts_in_opening : Role::seeks_feasibility;
}

SearchFactory feasibility_jump(const Views& views) {
  return copies_of<FeasibilityJump>(views, views.shared<LinearRows>(views.model()));
}

}  // namespace kiln
