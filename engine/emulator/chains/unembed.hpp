#pragma once

#include <optional>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

enum class BrokenChains { majority, least_energy, discard };

// The variables' values, given how many qubits of each chain are up. Nothing if the read is discarded.
std::optional<Bits> unembed(const Qubo& qubo, std::span<const std::uint32_t> ups,
                            std::span<const std::uint32_t> chain_lengths, BrokenChains rule, Random& random);

}  // namespace kiln
