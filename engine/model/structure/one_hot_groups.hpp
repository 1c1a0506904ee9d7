#pragma once

#include "engine/model/structure/row_kinds.hpp"

namespace kiln {

// The sets of bits of which exactly one is to be set. Empty unless they are disjoint, all other rows are
// forbidden pairs or "at most one", and the objective is quadratic in bits.
Groups one_hot_groups(const IntegerModel& model, const RowKinds& kinds);

}  // namespace kiln
