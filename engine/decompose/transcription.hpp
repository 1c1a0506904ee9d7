#pragma once

#include "engine/qubo/qubo.hpp"

namespace kiln {

// Takes from each reply the regions in which it is better (iterative partial transcription; Möbius,
// Freisleben, Merz and Schreiber, 1999). Two solutions of a sparse problem differ in connected sets that do
// not touch, so each can be taken or left alone. The result is no worse than the start, or than any reply.
Bits transcribe(const Qubo& qubo, Bits start, std::span<const Solution> replies);

}  // namespace kiln
