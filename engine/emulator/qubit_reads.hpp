#pragma once

#include <optional>
#include <vector>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// What anneals leave on the qubits, before chains are resolved.
struct QubitReads {
  std::vector<Bits> states;  // 1 is up. There are none after a stop.
  double spin_sweeps = 0;
  std::optional<double> coherent_error;
};

}  // namespace kiln
