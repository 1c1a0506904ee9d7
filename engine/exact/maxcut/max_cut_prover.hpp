#pragma once

#include "engine/schedule/method.hpp"

// Bounds and proves a QUBO in its max-cut form. Its slices may take all threads.
namespace kiln {

Role max_cut_role(const Views& views);
MethodFactory max_cut_prover(const Views& views);

}  // namespace kiln
