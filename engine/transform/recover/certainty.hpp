#pragma once

#include "engine/transform/penalties.hpp"

namespace kiln {

// A search loses only time by a wrong row. But a user who is told that a right answer breaks a constraint
// will doubt the answer, and change the model. So this marks the rows, pairs and products that the weights
// would also fit without, or with another target.
void mark_doubtful(Penalties& penalties);

}  // namespace kiln
