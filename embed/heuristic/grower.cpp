#include "embed/heuristic/grower.hpp"

namespace kiln {
namespace {

// The longest chain that is tried. Longer ones would use up the chip and anneal badly, and a search for one
// that fails takes the most time.
constexpr std::size_t kQubitsOfAnyChain = 5;
constexpr std::size_t kQubitsPerNeighbour = 4;

}  // namespace

Grower::Grower(const Chip& chip, std::uint64_t seed)
    : chip_(chip), qubits_(chip.qubits()), random_(seed), router_(chip.graph, random_.next()) {}

bool Grower::try_add(std::span<const Vertex> neighbours) {
  const Vertex v = router_.add_variable(neighbours);
  if (neighbours.empty()) {
    if (const Qubit q = roomiest_qubit(); q != kNoVertex) router_.place(v, {q});
  } else {
    const auto most_qubits =
        static_cast<std::uint32_t>(kQubitsOfAnyChain + kQubitsPerNeighbour * neighbours.size());
    router_.route(v, most_qubits * Router::kQubitCost);
  }
  if (router_.chain(v).nodes.empty()) {
    router_.remove_last_variable();
    return false;
  }
  discourage_crowding(v);
  return true;
}

Qubit Grower::roomiest_qubit() {
  Qubit best = kNoVertex;
  std::ptrdiff_t most_room = -1;
  for (int trial = 0; trial < 16; ++trial) {
    const Qubit q = qubits_[random_.below(qubits_.size())];
    const auto others = chip_.graph.neighbours(q);
    const auto room =
        std::count_if(others.begin(), others.end(), [&](Qubit o) { return router_.users(o) == 0; });
    if (router_.users(q) == 0 && room > most_room) {
      best = q;
      most_room = room;
    }
  }
  return best;
}

// The qubits around a chain are its only way to neighbours still to come.
void Grower::discourage_crowding(Vertex v) {
  for (const auto& node : router_.chain(v).nodes) {
    for (const Qubit q : chip_.graph.neighbours(node.qubit)) router_.raise_toll(q, 1);
  }
}

}  // namespace kiln
