#include "engine/qubo/ising.hpp"

namespace kiln {

Ising to_ising(const Qubo& qubo) {
  Ising ising;
  ising.couplings.reserve(qubo.coupler_count());
  for (Variable v = 0; v < qubo.size(); ++v) {
    double bias = qubo.linear(v) / 2;
    ising.offset += bias;
    for (const auto [to, weight] : qubo.row(v)) {
      bias += weight / 4;
      if (to < v) continue;
      ising.couplings.push_back({v, to, weight / 4});
      ising.offset += weight / 4;
    }
    ising.biases.push_back(bias);
  }
  return ising;
}

}  // namespace kiln
