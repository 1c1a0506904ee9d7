#pragma once

#include "engine/search/search.hpp"

// The general search over any mix of rows: annealing with repair chains, on adaptive weights. Penalties that
// outweigh the objective everywhere are far too large to search with. So a row's weight rises while it is
// violated and falls while it holds, as in Feasibility Jump (Luteberget and Sartor, 2023). It settles near
// the row's shadow price, where the search crosses infeasible states cheaply and still comes back. The best
// state is judged by the model itself, and not by these weights.
namespace kiln {

Role constraint_search_role(const Views& views);
SearchFactory constraint_search(const Views& views);

}  // namespace kiln
