#pragma once

#include "engine/transform/penalties.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

// The file's objective is this plus the model's, times the scale, wherever no penalty is paid. Without an
// offset in the file, it is 0: the offset is taken to be the one that completes the squares.
Energy objective_constant(const Problem& problem, const Penalties& penalties);

// The variables and coefficients, as in "3 x1 - x7", by the file's numbers. Lines stay short.
std::string sum_text(const Sum& sum, const Problem& problem, std::string_view line_break = " ");

// The model of problem.qubo in CPLEX LP format. Slack becomes inequalities, and a product its three usual
// ones.
void write_lp(const Problem& problem, const Penalties& penalties, const TextSink& sink);

}  // namespace kiln
