#pragma once

#include <array>
#include <optional>

#include "embed/graph.hpp"

namespace kiln {

// A graph as part of the square or the cubic grid, which may wrap around.
struct Grid {
  using Site = std::array<int, 3>;

  Site sides{};
  std::vector<std::optional<Site>> sites{};  // By vertex, from 0 to below the sides. A few may have none.
  Site periods{};                            // The side of an axis that wraps around, and 0 for any other.
};

// Whatever the order of the vertices, and even if some of them or of the edges are missing. A period must be
// at least 5.
std::optional<Grid> recognise_grid(const Graph& graph);

}  // namespace kiln
