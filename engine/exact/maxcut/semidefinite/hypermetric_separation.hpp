#pragma once

#include "engine/exact/maxcut/semidefinite/vector_kernel.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/work.hpp"
#include "engine/transform/maxcut/contraction.hpp"

namespace kiln::maxcut {

// The most violated inequalities that some local searches find, other than the known ones. A search begins
// from random vertices or from a known inequality, and swaps one member at a time for the vertex that
// shortens the sum most. Adds its work to `work`.
std::vector<Hypermetric> separate_hypermetric(const GramMatrix& gram, const std::vector<Hypermetric>& known,
                                              Random& random, Work& work);

// The inequalities as they read after a contraction. Those that have become equal share their multipliers.
std::vector<Hypermetric> contracted(const std::vector<Hypermetric>& inequalities,
                                    const std::vector<SignedVertex>& images);

}  // namespace kiln::maxcut
