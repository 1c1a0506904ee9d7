#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/penalties.hpp"

namespace kiln {

// Reads the penalties back out of the weights, in time about linear in the terms. It takes away squares and
// products, finds the squares' targets, takes away pairs, and last sorts out slack, integers and ancillas.
// There are none if the problem shows no such structure.
Penalties recover_penalties(const Qubo& qubo, const Stop& stop = {});

}  // namespace kiln
