#pragma once

#include "engine/transform/penalties.hpp"

// Fixing a variable of a compiled model leaves its marks on the others. A conflict with a variable that is
// set, for example, becomes a cost as large as a penalty. Such costs hide the targets of the rows. But they
// also force their variables, which can be fixed in turn until none is left.
namespace kiln {

// The variables whose linear weight outweighs all their couplers of the other sign, and those that then do.
std::vector<ForcedValue> forced_values(const Qubo& qubo);

// The QUBO with those values put in, but for a constant. It keeps the forced variables, without any terms.
Qubo with_values_put_in(const Qubo& qubo, const std::vector<ForcedValue>& forced);

// The bits that have the forced values, and 0 elsewhere.
Bits bits_with(const std::vector<ForcedValue>& forced, Variable size);

}  // namespace kiln
