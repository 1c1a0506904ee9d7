#pragma once

#include "engine/search/search.hpp"

// Where each variable is in one row and has only a cost, as in a knapsack, the rows' tables hold the optimum
// and nothing is left to search. That is a proof if the rows are hard and all numbers are whole.
namespace kiln {

Role tabulation_role(const Views& views);
SearchFactory dynamic_programming(const Views& views);

}  // namespace kiln
