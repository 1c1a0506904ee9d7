#pragma once

#include "engine/decompose/decomposition.hpp"

namespace kiln {

// qbsolv's step for a model. A few related variables of a good solution are set free, and the model that is
// left becomes a penalty QUBO of the size that the sampler takes. Clamping comes before penalizing, so rows
// that cannot be violated cost no slack, and the penalties need outweigh only a small part of the objective.
std::unique_ptr<Method> model_decomposition(const Views& views, const Decomposer& decomposer,
                                            std::uint64_t seed);

}  // namespace kiln
