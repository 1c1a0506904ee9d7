#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/penalties.hpp"

namespace kiln {

// Reads the penalties back out of the weights, in time about linear in the terms. There are none if the
// problem shows no such structure. The folders here are in the order of the work:
//
//   prepare/    snaps rounded weights, and fixes the variables that are forced;
//   forms/      takes one form of penalty after another out of the weights;
//   certainty   says which of the constraints are sure;
//   comparison  says which of several readings is the best.
Penalties recover_penalties(const Qubo& qubo, const Stop& stop = {});

}  // namespace kiln
