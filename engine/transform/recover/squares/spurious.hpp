#pragma once

#include "engine/transform/recover/squares/square.hpp"

// Any triangle of couplers is part of some square, so peeling finds small squares where there are none. A
// true penalty outweighs what it leaves. Each function here gives those that do not back to the residual.
namespace kiln {

// Judges by the couplers that are left.
void restore_spurious_squares(std::vector<Square>& squares, Residual& residual);
// Judges by the linear weights too, once the squares have their targets.
void restore_spurious_rows(std::vector<RowPenalty>& rows, Residual& residual);

}  // namespace kiln
