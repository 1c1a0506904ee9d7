#pragma once

#include "engine/exact/maxcut/cycles/odd_cycles.hpp"
#include "engine/runtime/work.hpp"

namespace kiln::maxcut {

struct CycleSeparation {
  std::size_t most_visits = SIZE_MAX;  // The vertices that the search from one source may settle.
  double least_violation = 0;
  // Searches begin at every so many vertices, from this one on. Each then gives as many times more cycles.
  Vertex stride = 1;
  Vertex first_source = 0;
};

// Adds odd cycles whose inequalities the edges' values violate, and that are not there yet. Returns the work.
//
// Mark the edges whose values are above a half, and let an edge's length be its distance from 0 or 1. An
// inequality is violated if its cycle is shorter than 1. The shortest odd cycle through a vertex consists of
// two shortest paths and an edge between their ends, so Dijkstra's search from each vertex finds it. That
// edge is marked or not as the parity needs, even if it is longer that way.
Work separate_odd_cycles(const CutGraph& graph, std::span<const double> values, CycleSeparation settings,
                         OddCycles& cycles, const Stop& stop);

}  // namespace kiln::maxcut
