#pragma once

#include "engine/model/integer_model.hpp"

// How well a model suits a SAT solver, as far as that shows before it is encoded.
namespace kiln {

// Whether there is a SAT solver, and the model has rows and few products.
bool may_suit_clauses(const IntegerModel& model);

// With more terms and soft rows than this in an objective, a limit on their sum propagates almost nothing,
// and the bound needs very many cores.
inline constexpr std::size_t kMostTermsOfShortObjective = 1000;
bool has_short_objective(const IntegerModel& model);

}  // namespace kiln
