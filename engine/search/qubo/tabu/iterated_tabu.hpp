#pragma once

#include "engine/search/search.hpp"

// Tabu runs that restart between elite solutions (after the path relinking of Wang, Lü, Glover and Hao,
// 2012). Good solutions share most of their bits, so a start that keeps what two of them agree on is near
// others as good. A move costs one vector pass however dense the problem, and that is where tabu leads.
namespace kiln {

Role tabu_role(const Views& views);
SearchFactory iterated_tabu(const Views& views);

// The same on rounded weights, where wide or real ones would make a move several times slower. It competes
// with the exact search, which wins where the small digits matter.
Role rounded_tabu_role(const Views& views);
SearchFactory rounded_tabu(const Views& views);

}  // namespace kiln
