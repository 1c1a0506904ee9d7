#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

inline constexpr Variable kLargestExactSize = 24;

// The `count` best solutions, best first, by visiting all of them in 128-bit fixed point.
std::vector<Solution> enumerate_best(const Qubo& qubo, std::size_t count, const Stop& stop = {});

// The same, except that a stop leaves the best of those visited so far, of which there is at least one.
struct Enumerated {
  std::vector<Solution> best;
  bool is_complete = true;
};
Enumerated enumerate_until_stopped(const Qubo& qubo, std::size_t count, const Stop& stop);

// Whether every sum of the weights as read is exact in an Energy. It fails only where the weights span
// thirty digits, counting those that a decimal fraction has as a double.
bool sums_are_exact(const Qubo& qubo);

// Whether the first of these, the two or more best that enumeration found, is surely an optimum.
bool enumeration_proves(const Qubo& qubo, const std::vector<Solution>& best);

}  // namespace kiln
