#pragma once

#include "engine/schedule/method.hpp"

// Subset sum and market split: a few dense equations over a few dozen bits. Neither local search nor the
// linear program has anything to go by there, but the bits are the nearest points of a lattice (Wassermann,
// 2002). The search is pruned, and rounds, so it proves nothing.
namespace kiln {

// For the rows of View::model. An inequality is aimed at its limit, which is what an equation with slack has
// become in presolve.
Role equations_of_model_role(const Views& views);
MethodFactory lattice_enumeration_of_model(const Views& views);

// For a View::whole_qubo that is the sum of their squares, however they overlap. The equations themselves
// need never be known: where all hold, the gradient is 0, and that is a system with the same solutions.
Role equations_of_qubo_role(const Views& views);
MethodFactory lattice_enumeration_of_qubo(const Views& views);

}  // namespace kiln
