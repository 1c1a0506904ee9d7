#pragma once

#include "engine/schedule/method.hpp"

// Branch and cut on a whole mixed program; see MixedTree. A model of reals alone is solved at its root.
namespace kiln {

inline Role mixed_branch_and_cut_role(const Views& /*views*/) { return Role::mainstay; }
MethodFactory mixed_branch_and_cut(const Views& views);

}  // namespace kiln
