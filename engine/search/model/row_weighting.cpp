#include "engine/search/model/row_weighting.hpp"

#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/index_set.hpp"
#include "engine/search/model/moves.hpp"
#include "engine/search/model/state/best_state.hpp"

namespace kiln {
namespace {

constexpr std::size_t kFewestWeightedRows = 20;
// Weights are counted in a share of the least full weight so small that they never reach it.
constexpr double kWeightUnit = 1e-12;
// A variable may not move again for this many moves.
constexpr std::uint64_t kLeastMoveTenure = 1;
// A random number of moves below this comes on top.
constexpr std::size_t kMoveTenureJitter = 3;
// Candidates for one move: members of a violated row, and variables that would lower the objective.
constexpr std::size_t kMostRepairCandidates = 32;
constexpr std::size_t kMostImprovingCandidates = 100;
constexpr std::size_t kMostScanned = 2000;
// Changes of the weighted violation are compared in steps of this many units, so that rounding breaks no tie.
constexpr double kScoreResolution = 0x1p-20;
// When the mean weight reaches this, all weights shrink, so that old troubles are forgotten.
constexpr double kHighestMeanRowWeight = 1000;
// The share of its weight that a row then keeps.
constexpr double kRememberedRowShare = 0.3;
constexpr Work kWeightingStepWork = 50;
constexpr Work kImprovingScanWork = 3;

class RowWeighting final : public AnytimeSearch {
 public:
  RowWeighting(const Views& views, std::shared_ptr<const CompiledModel> model, std::uint64_t seed)
      : AnytimeSearch(views),
        model_(std::move(model)),
        random_(seed),
        state_(*model_),
        best_(state_),
        violated_(model_->rows.size()) {
    for (const PricedRow& row : model_->rows) {
      if (row.can_be_violated() && row.full_weight(1) > 0)
        unit_ = std::min(unit_, kWeightUnit * row.full_weight(1) * std::min(row.step, 1.0));
    }
    for (const Variable v : model_->searched) {
      if (const double cost = std::abs(model_->objective.linear(v)); cost > 0)
        least_cost_ = std::min(least_cost_, cost);
    }
    for (std::uint32_t row = 0; row < model_->rows.size(); ++row) {
      raise_weight(row);
      note_row(row);
    }
  }

 private:
  struct Choice {
    Setting move;
    double loss = 0;
  };

  Work step() override {
    scan_work_ = 0;
    if (!violated_.empty()) repair(violated_.any(random_));
    for (std::size_t moves = 0; moves < kMostImprovingCandidates && best_.is_feasible() && excess() >= 0;
         ++moves) {
      if (!lower_objective()) break;
    }
    for (const std::uint32_t row : violated_.members()) raise_weight(row);
    if (total_weight_ > kHighestMeanRowWeight * static_cast<double>(model_->rows.size())) forget();
    return kWeightingStepWork + scan_work_ + static_cast<double>(violated_.size()) + state_.take_work();
  }

  void move_to(const Values& values) override {
    for (const Variable v : model_->searched) {
      if (state_.values()[v] != values[v]) make({v, values[v]});
    }
  }

  void write_best_values(Values& values) const override { values = model_->completed(best_.values()); }

  // How far the objective must still fall to be below the best energy.
  [[nodiscard]] double excess() const {
    return state_.objective() - best_.energy() + state_.rounding_noise();
  }

  void note_row(std::uint32_t row) { violated_.set_membership(row, state_.violation(row) > 0); }

  void make(Setting move) {
    state_.set(move.variable, move.value);
    changed_rows_.clear();
    for (const WeightedState::Change& change : state_.changes()) changed_rows_.push_back(change.row);
    if (best_.keep_move(state_)) note_improvement();
    for (const std::uint32_t row : changed_rows_) note_row(row);
  }

  [[nodiscard]] bool is_tabu(Variable v, std::uint64_t tenure) const {
    return state_.moved_at(v) > 0 && state_.moved_at(v) + tenure > state_.moves_kept();
  }

  // Of the move in hand.
  [[nodiscard]] double violation_score() const {
    return std::round(state_.violation_cost() / (unit_ * kScoreResolution));
  }

  // Of equals, the one that has not moved for longest.
  void consider(Choice& best, Setting move, double loss) const {
    if (!best.move || std::pair(loss, state_.moved_at(move.variable)) <
                          std::pair(best.loss, state_.moved_at(best.move.variable)))
      best = {move, loss};
  }

  void repair(std::uint32_t row) {
    const double wanted = needed_change(state_, row, random_);
    const auto members = state_.members(row, wanted < 0);
    if (members.empty()) return;
    const std::uint64_t tenure = kLeastMoveTenure + random_.below(kMoveTenureJitter);
    Choice best;
    Setting tabu_move;
    std::size_t at = random_.below(members.size());
    for (std::size_t left = std::min(members.size(), kMostRepairCandidates); left > 0; --left) {
      at = at + 1 < members.size() ? at + 1 : 0;
      const Setting move = tight_move(state_, members[at], wanted, Overshoot::allowed, random_);
      if (!move) continue;
      if (is_tabu(move.variable, tenure)) {
        tabu_move = move;
        continue;
      }
      state_.set(move.variable, move.value);
      const double cost = std::max(state_.objective_cost() / least_cost_, 1.0);
      const double change = violation_score();
      state_.undo_move();
      consider(best, move, change < 0 ? change / cost : change * cost);
    }
    if (const Setting move = best.move ? best.move : tabu_move ? tabu_move : random_move(members[at]))
      make(move);
  }

  // No single variable can move a row whose products all have two factors at 0.
  Setting random_move(std::uint32_t entry) {
    const Variable v = model_->entries[entry].variable;
    if (!model_->columns[v].is_searched) return {};
    return {v, model_->columns[v].has_two_values ? state_.other_value(v) : random_value(state_, v, random_)};
  }

  // The value at which v lowers the objective, if there is one. An integer goes as far as the rows allow, or
  // else far enough to bring the objective below the best.
  Setting improving_move(Variable v) {
    if (model_->columns[v].has_two_values)
      return state_.objective_change(v, state_.other_value(v)) < 0 ? Setting{v, state_.other_value(v)}
                                                                   : Setting{};
    const Domain& bounds = state_.working_bounds(v);
    const std::int64_t value = state_.values()[v];
    for (const std::int64_t direction : {1, -1}) {
      const double change =
          bounds.contains(value + direction) ? state_.objective_change(v, value + direction) : 0;
      if (!(change < 0)) continue;
      const double needed =
          std::min(std::floor(excess() / -change) + 1, static_cast<double>(Domain::kNoBound));
      std::int64_t steps =
          std::max(static_cast<std::int64_t>(needed), std::abs(lift_value(state_, v, direction > 0) - value));
      // Where the objective curves, a long step may overshoot its minimum.
      while (steps > 1 && !(state_.objective_change(v, bounds.nearest(value + direction * steps)) <= change))
        steps /= 2;
      return {v, bounds.nearest(value + direction * steps)};
    }
    return {};
  }

  // Makes one move, if any lowers the objective.
  bool lower_objective() {
    const auto& searched = model_->searched;
    Choice best;
    std::size_t candidates = 0;
    std::size_t at = random_.below(searched.size());
    for (std::size_t left = std::min(searched.size(), kMostScanned);
         left > 0 && candidates < kMostImprovingCandidates; --left) {
      at = at + 1 < searched.size() ? at + 1 : 0;
      scan_work_ += kImprovingScanWork;
      const Setting move = improving_move(searched[at]);
      // With nothing to repair, no other move would come to end the tabu.
      if (!move || (is_tabu(move.variable, 1) && !violated_.empty())) continue;
      ++candidates;
      state_.set(move.variable, move.value);
      if (state_.objective_cost() < 0) consider(best, move, violation_score() / -state_.objective_cost());
      state_.undo_move();
    }
    if (best.move) make(best.move);
    return static_cast<bool>(best.move);
  }

  void raise_weight(std::uint32_t row) {
    state_.set_weight(row, state_.weight(row) + unit_ / model_->rows[row].step);
    ++total_weight_;
  }

  void forget() {
    total_weight_ *= kRememberedRowShare;
    state_.refresh();
    for (std::uint32_t row = 0; row < model_->rows.size(); ++row) {
      state_.set_weight(row, kRememberedRowShare * state_.weight(row));
      raise_weight(row);
      note_row(row);
    }
  }

  std::shared_ptr<const CompiledModel> model_;
  Random random_;
  WeightedState state_;
  BestState best_;
  IndexSet violated_;
  std::vector<std::uint32_t> changed_rows_;
  double unit_ = 1;
  double least_cost_ = std::numeric_limits<double>::max();
  double total_weight_ = 0;
  Work scan_work_ = 0;
};

}  // namespace

Role row_weighting_role(const Views& views) {
  if (!views.needs_general_search()) return Role::absent;
  const bool suits =
      views.model().has_hard_rows() || views.structure().rows.longer_than_pairs() >= kFewestWeightedRows;
  return suits ? Role::starts_in_opening : Role::absent;
}

SearchFactory row_weighting(const Views& views) {
  const std::shared_ptr<const CompiledModel> model = compiled_model_of(views);
  if (model->searched.empty()) return {};
  return copies_of<RowWeighting>(views, model);
}

}  // namespace kiln
