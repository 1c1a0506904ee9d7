#pragma once

#include "engine/transform/penalties.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

// The model of problem.qubo in CPLEX LP format. Slack becomes inequalities, the bits of an integer that
// integer, and a product its three usual rows.
void write_explained_lp(const QuboFile& problem, const Penalties& penalties, const TextSink& sink);

}  // namespace kiln
