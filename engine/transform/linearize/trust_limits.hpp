#pragma once

#include "engine/model/domain.hpp"
#include "engine/transform/linearize/linear_program.hpp"

// The programs on which a solver's branch and cut, in floating point, may be believed. The limits on ranges,
// costs and coefficients are at least ten times inside the scale at which HiGHS began to claim what is false,
// on random models whose solutions were checked exactly; see tests/claims/highs_limits.py.
namespace kiln {

// The widest range of an integer. False claims began at 10^5. Without a bound, they came at any scale.
inline constexpr double kWidestTrustedRange = 1e4;

inline bool is_too_wide_to_trust(const Domain& domain) {
  return static_cast<double>(domain.upper - domain.lower) > kWidestTrustedRange;
}

// The solver may overlook a smaller cost, where the largest is about 2^14. False bounds began at 2e-6.
inline constexpr double kSmallestTrustedCost = 1e-4;

// Solvers take a number from this magnitude on for infinite, or refuse it.
inline constexpr double kLargestProgramNumber = 1e15;

enum class Trust {
  within_limits,
  // Narrower domains might bring it within the limits.
  wide_ranges,
  awkward_coefficients,
  numbers_too_large,  // No solver in floating point takes it at all.
};

Trust trust_in(const LinearProgram& program);
// For the program of a model with reals. Those may lack bounds, as most do. No cost may be tiny, since
// nothing then limits what it can add up to.
Trust trust_beside_reals(const LinearProgram& program);
// Why nothing is proved, as a sentence for the user. Empty within the limits.
std::string obstacle_of(Trust trust);

// The least and the greatest magnitude among the costs that are not 0.
Interval sizes_of_costs(const LinearProgram& program);

}  // namespace kiln
