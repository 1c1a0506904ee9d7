#pragma once

#include <cmath>

namespace kiln {

// Rounds halves away from zero, without the call into the maths library that std::round costs for each weight
// of a large problem. The result must fit the type.
template <class Whole>
Whole nearest_whole(double value) {
  return static_cast<Whole>(value + std::copysign(0.5, value));
}

}  // namespace kiln
