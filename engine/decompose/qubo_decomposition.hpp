#pragma once

#include "engine/decompose/decomposition.hpp"

namespace kiln {

// Keeps one DecompositionWorker for each thread, and what they share. Each slice builds on the best that the
// searches have found since the last, which shows the sampler many good solutions rather than one again.
std::unique_ptr<Method> qubo_decomposition(const Views& views, const Decomposer& decomposer,
                                           std::uint64_t seed);

}  // namespace kiln
