#pragma once

#include <optional>

#include "engine/qubo/restrict.hpp"

namespace kiln {

struct InferredChains {
  Blocks blocks;
  Bits unbroken;            // A setting that satisfies every coupler that binds them.
  bool are_strong = false;  // Whether nearly all stay whole in good solutions.
};

// The chains of a problem that was embedded before it came here. Their couplers are far stronger than the
// rest, or else strong and all alike. Nothing if it shows no such couplers.
std::optional<InferredChains> infer_chains(const Qubo& qubo);

}  // namespace kiln
