#pragma once

#include "engine/model/integer_model.hpp"

// How well a model suits a SAT solver, as far as that shows before it is encoded.
namespace kiln {

// Whether there is a SAT solver, and the model has rows and few products.
bool may_suit_clauses(const IntegerModel& model);
// Whether its rows are mostly clauses, counts and short rows, and not knapsacks or sums of wide integers.
bool is_mostly_logical(const IntegerModel& model);
// Whether its objective has few terms and soft rows. With many, a limit on their sum propagates almost
// nothing, and the bound needs very many cores.
bool has_short_objective(const IntegerModel& model);

}  // namespace kiln
