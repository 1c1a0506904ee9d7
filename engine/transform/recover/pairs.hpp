#pragma once

#include "engine/transform/recover/squares/square.hpp"

// Constraints on two variables are single couplers, and any coupler could be called one. These count as
// constraints only if they outweigh all else at both ends, and come in numbers. Each function takes what it
// finds away from the residual.
namespace kiln {

// P x (1 - y), where x is in a square and y in none, or where both are links of a chain of slack bits. Those
// must go before the squares get their targets, in which P x would hide.
std::vector<PairPenalty> implications_from_squares(const std::vector<Square>& squares, Residual& residual);

// All other implications, conflicts P x y, and covers P (1 - x)(1 - y).
std::vector<PairPenalty> pairs_beside(const std::vector<RowPenalty>& rows, Residual& residual);

}  // namespace kiln
