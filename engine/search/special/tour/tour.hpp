#pragma once

#include <optional>

#include "engine/model/structure/row_kinds.hpp"

namespace kiln {

// An assignment of cities to positions whose objective is, but for a few weights, the length of a closed
// tour. A path is closed through a depot, whose distances are the extra linear weights of the two end
// positions.
struct Tour {
  Groups cells;  // [position][city]
  bool has_depot = false;
  bool symmetric = true;
  // Whether no weight differs. Otherwise it matters at which position, and which way round, a tour starts.
  bool is_exact = true;
  std::vector<std::vector<double>> distance;

  [[nodiscard]] Variable cities() const { return static_cast<Variable>(cells.size()); }
};

// Positions may be the matrix's rows or its columns.
std::optional<Tour> as_tour(const Groups& matrix, const Qubo& objective);

}  // namespace kiln
