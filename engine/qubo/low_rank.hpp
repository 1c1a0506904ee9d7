#pragma once

#include <optional>

#include "engine/qubo/qubo.hpp"

// The couplers of r squared equations are a matrix of rank r, but for its diagonal, which is lost among the
// linear weights.
namespace kiln {

inline constexpr Variable kMostLowRankVariables = 128;

// The diagonal with which the couplers have a rank of at most 12. Nothing if a look at their minors shows a
// higher one, if there are too many variables, or if the weights have no unit. A sparse or small QUBO may
// pass by chance.
std::optional<std::vector<double>> completed_diagonal(const Qubo& qubo);

// The same, but only if the whole matrix then is a sum of squares, and of far fewer than there are variables.
std::optional<std::vector<double>> diagonal_of_few_squares(const Qubo& qubo);

}  // namespace kiln
