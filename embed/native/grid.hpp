#pragma once

#include <array>
#include <optional>

#include "embed/graph.hpp"

namespace kiln {

// A graph as part of the square or the cubic grid.
struct Grid {
  using Site = std::array<int, 3>;

  Site sides{};
  std::vector<std::optional<Site>> sites;  // By vertex, from 0 to below the sides. A few may have none.
};

// Whatever the order of the vertices, and even if some of them or of the edges are missing.
std::optional<Grid> recognise_grid(const Graph& graph);

}  // namespace kiln
