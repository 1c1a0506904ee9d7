#pragma once

#include <optional>

#include "engine/runtime/stop.hpp"
#include "engine/transform/presolve/triangular_basis.hpp"

namespace kiln {

// The sum of factor times bit is to be the target. All are whole numbers.
struct WholeEquation {
  WholeVector factors;
  std::int64_t target = 0;
};

// The solutions of some equations in whole numbers of any size: one of them, plus a lattice (Aardal, Hurkens
// and Lenstra, 2000). Bits are nearer than all others to the point whose coordinates are all one half.
struct SolutionLattice {
  RealVector solution;
  std::vector<RealVector> basis;  // Reduced.

  // Nothing if there is no solution, if they leave no freedom, or if doubles cannot reduce the basis. Adds to
  // `work`.
  static std::optional<SolutionLattice> of(const std::vector<WholeEquation>& equations, Work& work,
                                           const Stop& stop);
};

}  // namespace kiln
