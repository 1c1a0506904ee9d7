#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// sum h_i s_i + sum J_ij s_i s_j + offset, over spins s = 2x - 1.
struct Ising {
  struct Coupling {
    Variable a;
    Variable b;
    double strength;
  };

  std::vector<double> biases;
  std::vector<Coupling> couplings;
  double offset = 0;
};

Ising to_ising(const Qubo& qubo);

}  // namespace kiln
