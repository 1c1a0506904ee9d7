#pragma once

#include "engine/search/model/state/weighted_state.hpp"

namespace kiln {

// The best values that a WeightedState has had: the least violation of hard rows, and then the least energy.
// Noting which variables have moved since then is cheaper than copying all the values each time.
class BestState {
 public:
  explicit BestState(const WeightedState& state) { reset(state); }

  void reset(const WeightedState& state) {
    values_ = state.values();
    violation_ = state.hard_violation();
    energy_ = state.energy();
    trail_.clear();
  }

  // Keeps the state's move, and returns whether that has made it the best.
  bool keep_move(WeightedState& state) {
    if (trail_.size() > values_.size()) {
      trail_.clear();
      has_whole_trail_ = false;
    }
    const std::size_t first_of_move = trail_.size();
    for (const WeightedState::Step& step : state.steps()) trail_.push_back(step.variable);
    state.keep_move();
    if (!is_beaten_by(state)) return false;
    for (std::size_t k = first_of_move; k < trail_.size() && state.model().has_missing_bounds; ++k)
      state.widen_bounds_if_at_an_end(trail_[k]);
    if (!std::exchange(has_whole_trail_, true)) values_ = state.values();
    for (const Variable v : trail_) values_[v] = state.values()[v];
    trail_.clear();
    violation_ = state.hard_violation();
    energy_ = state.energy();
    return true;
  }

  [[nodiscard]] const Values& values() const { return values_; }
  [[nodiscard]] bool is_feasible() const { return violation_ == 0; }
  [[nodiscard]] double energy() const { return energy_; }

 private:
  [[nodiscard]] bool is_beaten_by(const WeightedState& state) const {
    if (state.hard_violation() != violation_) return state.hard_violation() < violation_;
    return state.energy() < energy_ - state.rounding_noise();
  }

  Values values_;
  double violation_ = 0;
  double energy_ = 0;
  std::vector<Variable> trail_;
  bool has_whole_trail_ = true;
};

}  // namespace kiln
