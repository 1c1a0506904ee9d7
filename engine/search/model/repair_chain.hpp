#pragma once

#include "engine/search/model/state/weighted_state.hpp"

namespace kiln {

// Moves as ejection chains (Glover, 1996). A flip that is too dear on its own has mostly broken a line, or
// made room in one. So another variable of that line flips, to repair it or to use the room, and so on for a
// few links. That makes the swap of a knapsack, the change of a choice and the exchange of an assignment,
// without knowing of any of them.
class RepairChain {
 public:
  RepairChain(const CompiledModel& model, WeightedState& state, Random& random)
      : model_(model), state_(state), random_(random) {}

  // Ends as soon as the move costs less than the threshold, and returns whether it does. The move is left in
  // hand either way.
  bool build(double threshold);

 private:
  template <class Draw>
  Variable liveliest(Draw draw);
  void take_step(Variable v);
  [[nodiscard]] std::optional<std::uint32_t> broken_line();
  Variable repair_of(std::uint32_t line);
  Variable user_of_room();
  Variable member_that_closes_a_cycle(std::uint32_t line);

  const CompiledModel& model_;
  WeightedState& state_;
  Random& random_;
  Bits encoding_ = Bits(model_.objective.size());
};

}  // namespace kiln
