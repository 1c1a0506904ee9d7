#pragma once

#include "engine/search/search.hpp"

// Subset sum and market split: a few dense rows of whole numbers over a few dozen bits, each of which is to
// be met exactly. Neither local search nor the linear program has anything to go by there. Meeting in the
// middle (Horowitz and Sahni, 1974) lists the sums of some bits in a table, and looks up what each setting of
// the others leaves.
//
// An inequality is aimed at its limit, which is what an equation with slack has become in presolve. That is a
// restriction, so this proves nothing.
namespace kiln {

Role subset_sum_role(const Views& views);
SearchFactory meet_in_the_middle(const Views& views);

}  // namespace kiln
