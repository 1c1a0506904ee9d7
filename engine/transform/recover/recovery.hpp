#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/recover/penalties.hpp"

namespace kiln {

// Reads the model back out of the weights, in time about linear in the terms. It takes away squares and
// products, finds the squares' targets, takes away pairs, and last sorts out slack, integers and ancillas.
// The model is empty if the problem shows no such structure.
Penalties recover_model(const Qubo& qubo, const Stop& stop = {});

}  // namespace kiln
