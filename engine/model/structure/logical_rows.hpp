#pragma once

#include "engine/model/structure/row_kinds.hpp"

// Whether a model is logic rather than arithmetic, which is what clause learning is good at.
namespace kiln {

// Whether its rows are mostly clauses, counts and short rows, and not knapsacks or sums of wide integers.
bool is_mostly_logical(const IntegerModel& model);
// Whether it has no objective, or is mostly rows of "exactly one" with a few rewards, as a Sudoku's clues
// are.
bool is_puzzle(const IntegerModel& model, const RowKinds& rows);

}  // namespace kiln
