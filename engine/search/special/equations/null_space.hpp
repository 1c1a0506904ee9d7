#pragma once

#include "engine/exact/maxcut/semidefinite/low_rank_solver.hpp"
#include "engine/qubo/qubo.hpp"

// The couplers of many squared equations are a positive semidefinite matrix, but for its diagonal. The
// semidefinite relaxation finds that diagonal, as its multipliers. Spins that meet all equations are then in
// the matrix's null space.
namespace kiln {

// The skewness of the couplers' eigenvalues, from a few random vectors. It is about 0 for random couplers,
// and about the root of the variables for each equation in a sum of squares.
double skewness_of_spectrum(const Qubo& qubo, Random& random);

// An orthonormal basis of what passes for the null space, from a solver that has converged on this graph. The
// vectors are padded for the kernels. Empty if the eigenvalues have no gap.
std::vector<AlignedVector<float>> null_space(const maxcut::CutGraph& graph,
                                             const maxcut::LowRankSolver& solver);
Work null_space_work(std::size_t vertices);

}  // namespace kiln
