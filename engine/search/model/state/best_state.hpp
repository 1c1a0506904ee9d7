#pragma once

#include "engine/search/model/state/weighted_state.hpp"

namespace kiln {

// The best bits that a WeightedState has had. Following the flips since then is cheaper than copying each.
class BestState {
 public:
  explicit BestState(const WeightedState& state) { reset(state); }

  void reset(const WeightedState& state) {
    bits_ = state.bits();
    energy_ = state.energy();
    trail_.clear();
  }

  // Keeps the state's move, and returns whether that has made it the best.
  bool keep_move(WeightedState& state) {
    if (trail_.size() <= bits_.size())
      trail_.insert(trail_.end(), state.flips().begin(), state.flips().end());
    state.keep_move();
    if (state.energy() >= energy_ - state.rounding_noise()) return false;
    if (trail_.size() > bits_.size()) reset(state);
    for (const Variable v : trail_) bits_[v] ^= 1;
    energy_ = state.energy();
    trail_.clear();
    return true;
  }

  [[nodiscard]] const Bits& bits() const { return bits_; }
  [[nodiscard]] double energy() const { return energy_; }

 private:
  Bits bits_;
  double energy_ = 0;
  std::vector<Variable> trail_;
};

}  // namespace kiln
