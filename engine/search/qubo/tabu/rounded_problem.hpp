#pragma once

#include "engine/qubo/qubo.hpp"

namespace kiln {

// A guide with whole weights, as fine as they can be while the fields usually fit 16 bits. Its energies are
// about proportional to the problem's, and prove nothing.
Qubo rounded_to_short_fields(const Qubo& qubo);

}  // namespace kiln
