#pragma once

#include "engine/search/search.hpp"

namespace kiln {

// Annealing on a model whose bits form choices: jobs that choose machines, stops that choose customers, beads
// that choose places, or values in domain-wall code. Its moves change several choices at once, in ways that
// leave most rows as they are. Capacities may be exceeded on the way, at a price that rises and falls.
Role compound_role(const Views& views);
SearchFactory compound_annealing(const Views& views);

}  // namespace kiln
