#pragma once

#include "engine/search/search.hpp"

// One-flip tabu search for a polynomial of bits or spins of degree three or more, without rows. On the rugged
// landscapes of such problems, as with sequences of low autocorrelation, a walk that always takes the best
// flip does far better than annealing (Dotú and Van Hentenryck, 2006).
namespace kiln {

Role polynomial_tabu_role(const Views& views);
SearchFactory polynomial_tabu(const Views& views);

}  // namespace kiln
