#pragma once

#include "engine/search/search.hpp"

// Annealing with the chains taken out. In a problem that was embedded in a chip, the strongest couplers bind
// the variables into chains, of which a good solution breaks few or none. The problem with one variable for
// each chain is smaller, and has none of their barriers. A descent then breaks the chains that should be.
namespace kiln {

Role chain_role(const Views& views);
SearchFactory chain_annealing(const Views& views);

}  // namespace kiln
