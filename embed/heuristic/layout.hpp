#pragma once

#include <vector>

#include "embed/chip.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

struct Position {
  double x = 0;
  double y = 0;
};

// Positions spread evenly over the unit square, with neighbours near each other.
std::vector<Position> layout_graph(const Graph& graph, Random& random);

// Where each qubit lies in the unit square: by its coordinates if the chip has any, else by a layout.
std::vector<Position> qubit_positions(const Chip& chip);

}  // namespace kiln
