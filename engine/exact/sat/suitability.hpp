#pragma once

#include "engine/model/structure/row_kinds.hpp"

// How well a model suits a SAT solver, as far as that shows before it is encoded.
namespace kiln {

// Whether there is a SAT solver, and the model has rows and few products.
bool may_suit_clauses(const IntegerModel& model);
// Whether its rows are mostly clauses, counts and short rows, and not knapsacks or sums of wide integers.
bool is_mostly_logical(const IntegerModel& model);
// Whether it has no objective, or is mostly rows of "exactly one" with a few rewards, as a Sudoku's clues
// are.
bool is_puzzle(const IntegerModel& model, const RowKinds& rows);

// With more terms and soft rows than this in an objective, a limit on their sum propagates almost nothing,
// and the bound needs very many cores.
inline constexpr std::size_t kMostTermsOfShortObjective = 1000;
bool has_short_objective(const IntegerModel& model);

}  // namespace kiln
