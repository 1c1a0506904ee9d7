#pragma once

#include <optional>
#include <vector>

#include "engine/qubo/restrict.hpp"

// Cluster moves. Variables tied by strong couplers, as in a chain of qubits, freeze together long before the
// weak couplers around them have had their say. Flipping such a set as one crosses no barrier at all.
namespace kiln {

using Clusters = std::vector<std::vector<Variable>>;

// Sets of variables tied by couplers much stronger than those that leave the set.
Clusters tied_clusters(const Qubo& qubo, const Stop& stop);

struct Chains {
  Blocks blocks;
  Bits unbroken;  // A setting that satisfies the couplers within them, as far as a tree of those goes.
};

// The sets that the strongest couplers tie. Nothing if one of them is too large to be a chain.
std::optional<Chains> strongest_chains(const Qubo& qubo, const Stop& stop);

}  // namespace kiln
