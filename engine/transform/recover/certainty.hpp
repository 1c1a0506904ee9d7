#pragma once

#include "engine/transform/penalties.hpp"

// How much to believe of what recovery has found. A search loses only time by a wrong row. But a user who is
// told that a right answer breaks a constraint will doubt the answer, and change the model.
namespace kiln {

// Marks the rows, pairs and products that the weights would also fit without, or with another target.
void mark_doubtful(Penalties& penalties);

// Whether no other way of reading the weights is worth a try: there are rows or products, none is doubtful,
// and the couplers beside them do not look like more penalties.
bool is_convincing(const Penalties& penalties);

// About the number of bits that it takes to write down the weights of the model, to this precision. Of two
// readings of the same QUBO, the shorter is the likelier (Rissanen, 1978). Variables in `is_left_out` do not
// count.
double description_length(const Penalties& penalties, double precision, const Bits& is_left_out);

}  // namespace kiln
