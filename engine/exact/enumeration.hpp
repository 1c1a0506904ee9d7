#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

inline constexpr Variable kLargestExactSize = 24;

// The `count` best solutions, best first, by visiting all of them in 128-bit fixed point.
std::vector<Solution> enumerate_best(const Qubo& qubo, std::size_t count, const Stop& stop = {});

}  // namespace kiln
