#pragma once

#include "engine/search/search.hpp"

// Genetic renormalization (Houdayer and Martin, 1999), for QUBOs without penalties. Short anneals supply raw
// solutions. Each few of those are recombined into a child, and the latest children are recombined with the
// best solution so far. It leads on lattices and chips, whose regions are nearly independent. There, many
// short anneals have each region right somewhere, long before one long anneal has all of them right.
namespace kiln {

inline constexpr std::string_view kRenormalization = "genetic renormalization";

Role renormalization_role(const Views& views);
SearchFactory genetic_renormalization(const Views& views);

}  // namespace kiln
