#pragma once

#include "engine/search/special/feasible_walk.hpp"

namespace kiln {

// Changes the chosen member of one of the Structure's groups. Bits outside the groups flip alone.
WalkFactory one_hot_walks(const Structure& structure);

}  // namespace kiln
