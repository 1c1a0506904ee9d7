#pragma once

#include "engine/model/structure/row_kinds.hpp"

namespace kiln {

// The bits of the largest assignment, as [row][column], with no fewer columns than rows. Each row takes one
// column, and each column at most one row. Only forbidden pairs and the objective's quadratic part touch them
// besides. Empty if there is none.
Groups largest_assignment(const IntegerModel& model, const RowKinds& kinds);

}  // namespace kiln
