#pragma once

#include <cstdint>
#include <vector>

namespace kiln {

// As in DIMACS files: a Boolean variable's number from 1 on, which is negative for its negation.
using Literal = int;

// The value of each Boolean variable, by its number.
using TruthValues = std::vector<std::uint8_t>;

inline bool is_true(const TruthValues& assignment, Literal literal) {
  return literal > 0 ? assignment[literal] != 0 : assignment[-literal] == 0;
}

}  // namespace kiln
