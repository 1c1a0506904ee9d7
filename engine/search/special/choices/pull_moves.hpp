#pragma once

#include "engine/runtime/random.hpp"
#include "engine/search/special/choices/choice_state.hpp"

namespace kiln {

// Pull moves (Lesh, Mitzenmacher and Whitesides, 2003) on a chain whose beads each choose a place. One bead
// steps aside, and the next ones follow into the places that have become free, until the chain is whole
// again. The lattice itself is never known. The conflicts say which places are beside each other, and which
// are the same.
class PullMoves {
 public:
  // The network must have chains.
  explicit PullMoves(const ChoiceNetwork& network);

  // Adds the steps of a random move to the state. Returns false if that move is not possible.
  bool build(ChoiceState& state, Random& random) const;

 private:
  // A bead, in a chain that is read from one of its ends.
  struct Bead {
    std::uint32_t choice = 0;
    const ChoiceNetwork::Neighbour* next = nullptr;
    // For each option of the bead before: the own ones that are beside it.
    Groups beside_previous;
    // For each option of the bead before that: the own one that is the same place, or kNone.
    std::vector<std::uint32_t> same_as_second_previous;
  };

  static bool place(const Bead& bead, std::uint32_t option, ChoiceState& state);

  std::vector<std::vector<Bead>> chains_;  // Each in both directions.
};

}  // namespace kiln
