#pragma once

#include <optional>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

// Nothing is proved on rounded weights. These say when a result of presolve or enumeration is a proof.
namespace kiln {

// Whether every sum of the weights as read is exact in an Energy. It fails only where the weights span
// thirty digits, counting those that a decimal fraction has as a double.
bool sums_are_exact(const Qubo& qubo);

// Whether the first of these, the two or more best that enumeration found, is surely an optimum.
bool enumeration_proves(const Qubo& qubo, const std::vector<Solution>& best);

// An optimum, if presolve finishes the problem without rounding anything.
std::optional<Bits> optimum_by_exact_presolve(const Qubo& qubo, const Stop& stop);

}  // namespace kiln
