#pragma once

#include "engine/search/search.hpp"

namespace kiln {

// Integer least squares is the search for the point of a lattice that is closest to the continuous minimum.
// Where the variables are correlated, the valley around that minimum is narrow and oblique, and a step in any
// one variable climbs its wall. The vectors of a reduced basis run along the valley instead (Agrell,
// Eriksson, Vardy and Zeger, 2002). This rounds the continuous minimum, and makes a tabu search from there
// with those vectors as its moves.
Role lattice_tabu_role(const Views& views);
SearchFactory lattice_tabu(const Views& views);

}  // namespace kiln
