#pragma once

#include "engine/transform/recover/squares/square.hpp"

// The target b of a square shows in the linear weights as -2P b a_i, with the variables' costs on top. A
// slack bit has no cost, and gives b exactly. Otherwise the best b is the one that leaves the smallest costs.
namespace kiln {

// Gives the squares their targets, and takes their linear parts away from the residual. The rows have no
// slack yet.
std::vector<RowPenalty> rows_of(const std::vector<Square>& squares, Residual& residual);

}  // namespace kiln
