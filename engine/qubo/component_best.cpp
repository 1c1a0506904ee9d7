#include "engine/qubo/component_best.hpp"

#include <limits>

#include "engine/qubo/components.hpp"

namespace kiln {

ComponentBest::ComponentBest(const Qubo& qubo)
    : qubo_(qubo),
      components_(connected_components(qubo)),
      bits_(qubo.size()),
      energies_(components_.count(), std::numeric_limits<double>::infinity()) {}

bool ComponentBest::absorb(const Bits& bits) {
  bool is_better_somewhere = false;
  for (Variable c = 0; c < components_.count(); ++c) {
    double energy = 0;
    for (const Variable v : components_[c])
      energy += bits[v] != 0 ? (qubo_.linear(v) + qubo_.field(bits, v)) / 2 : 0;
    if (energy >= energies_[c]) continue;
    is_better_somewhere = true;
    energies_[c] = energy;
    for (const Variable v : components_[c]) bits_[v] = bits[v];
  }
  return is_better_somewhere;
}

}  // namespace kiln
