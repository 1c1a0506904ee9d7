#pragma once

#include "engine/transform/penalties.hpp"

// Recovered rows can force a variable that the weights alone do not. An item that is heavier than its
// knapsack holds is an example: its weights say that it gains while the slack bits are 0, but its row says
// that it always costs a penalty.
//
// The rows are soft, so it is not enough that a value breaks one. The other value must cost no more, however
// the remaining variables are set. Fixing it therefore keeps an optimum, even where a penalty is too weak.
namespace kiln {

// The variables of rows with slack for which that is so.
std::vector<ForcedValue> values_forced_by_rows(const Penalties& penalties);

}  // namespace kiln
