#pragma once

#include "engine/transform/penalties.hpp"

// How one reading of a QUBO's weights compares with others.
namespace kiln {

// Whether no other reading is worth a try: there are rows or products, none is doubtful, and the
// couplers beside them do not look like more penalties.
bool is_convincing(const Penalties& penalties);
// Whether its constraints explain all the weights but a few.
bool leaves_almost_nothing(const Penalties& penalties);

// Whether most of its rows are short, doubtful, and no choices. Those are pieces of something else, such as
// some of the gates of a circuit, and would only hold a search back.
bool has_only_pieces(const Penalties& penalties);

// About the number of bits that it takes to write down the weights of the model, to this precision. Of two
// readings of the same QUBO, the shorter is the likelier (Rissanen, 1978). Variables in `is_left_out` do not
// count.
double description_length(const Penalties& penalties, double precision, const Bits& is_left_out);

}  // namespace kiln
