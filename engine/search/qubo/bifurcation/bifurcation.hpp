#pragma once

#include "engine/search/search.hpp"

// Discrete simulated bifurcation (Goto and others, 2021). Each variable is a particle between two walls,
// pushed by the sides that the others are on. A spring holds all of them near the middle and slowly weakens,
// so they choose their sides together, and their momentum carries them over barriers. All move at once, which
// suits vectors, and only those that change sides cost a row of the matrix. It leads on large dense glasses.
namespace kiln {

inline constexpr std::string_view kBifurcation = "bifurcation";

Role bifurcation_role(const Views& views);
SearchFactory simulated_bifurcation(const Views& views);

}  // namespace kiln
