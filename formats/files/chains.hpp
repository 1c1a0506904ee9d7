#pragma once

#include <map>

#include "embed/embedding.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

// The mapping from variables to qubits that D-Wave's Ocean uses.
using NamedChains = std::map<Variable, Chain>;
NamedChains read_chains(TextInput& input);
std::string chains_to_json(const NamedChains& chains);

// Several embeddings of one problem, as a list of those.
std::vector<NamedChains> read_copies(TextInput& input);
std::string copies_to_json(std::span<const NamedChains> copies);

}  // namespace kiln
