#pragma once

#include "engine/search/model/state/weighted_state.hpp"

// Which value to give a variable. A bit has only its other value to go to. An integer goes straight to the
// value that a row or the objective asks for, as in Feasibility Jump (Luteberget and Sartor, 2023) and
// Local-MIP (Lin, Zou and Cai, 2024), so a wide one costs no more than a narrow one.
namespace kiln {

// A value for a variable. It is no move if the variable is kNoVariable.
struct Setting {
  Variable variable = kNoVariable;
  std::int64_t value = 0;

  explicit operator bool() const { return variable != kNoVariable; }
};

// What a violated row's activity must gain to hold. Between its bounds a tabled row may have gaps, which a
// step either way leaves.
double needed_change(const WeightedState& state, std::uint32_t row, Random& random);

// How the value is chosen when no value changes a row by just the amount wanted.
enum class Overshoot { allowed, avoided };

// The tight move: the entry's variable goes just as far as it takes to change that row by `wanted`, and at
// least one step. Nothing if it cannot move the row that way. For a bit that follows a product, one of its
// factors flips.
Setting tight_move(WeightedState& state, std::uint32_t entry, double wanted, Overshoot overshoot,
                   Random& random);

// The jump move: the value within the working bounds at which the variable costs least. That is the best of
// all where the cost is convex in it, as with linear rows, and otherwise a local minimum or a bound.
std::int64_t jump_value(WeightedState& state, Variable v);

// The lift move: as far in one direction as the working bounds, and the rows in which v is linear, allow
// without a new violation.
std::int64_t lift_value(const WeightedState& state, Variable v, bool upwards);

// A step of 1, or else one whose number of digits is random, in either direction. Only for an integer.
std::int64_t random_value(const WeightedState& state, Variable v, Random& random);

}  // namespace kiln
