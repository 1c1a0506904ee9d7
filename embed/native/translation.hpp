#pragma once

#include "embed/embedding.hpp"

// A chip repeats itself, so what fits in one place mostly fits in others, and on larger chips.
namespace kiln {

// An embedding without chains, if the source is a piece of this chip, of a smaller or larger one of its
// family, or of a Chimera chip, and `numbers` are its qubit numbers there. Otherwise it is empty.
Embedding by_coordinates(const Graph& source, std::span<const Qubit> numbers, const Chip& chip);
// The same if the lattice that they are numbers of is known.
Embedding by_coordinates(const Graph& source, std::span<const Qubit> numbers, const Lattice& home,
                         const Chip& chip);

// Up to `most` shifted copies of an embedding that share no qubit. There are none if the chip is no lattice.
std::vector<Embedding> shifted_copies(const Graph& source, const Embedding& embedding, const Chip& chip,
                                      std::size_t most);

}  // namespace kiln
