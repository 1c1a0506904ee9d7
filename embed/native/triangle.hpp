#pragma once

#include "embed/native/survey.hpp"

namespace kiln {

// The native clique with the shortest chains on a flawless chip; empty if it does not fit. On another
// its chains are whole, but may lack couplers between them.
Embedding triangular_clique(const Survey& survey, std::size_t size);

}  // namespace kiln
