#pragma once

#include "engine/schedule/method.hpp"

// Local search on a mixed program. A move takes one column, real or integer, to a value at which one of its
// rows just holds, and rows that stay violated gain weight. That is the feasibility jump (Luteberget and
// Sartor, 2023), with the moves for the objective of Local-MIP (Lin, Zou and Cai, 2024). It needs no outside
// solver.
namespace kiln {

inline Role jump_search_role(const Views& /*views*/) { return Role::starts_in_opening; }
MethodFactory jump_search(const Views& views);

}  // namespace kiln
