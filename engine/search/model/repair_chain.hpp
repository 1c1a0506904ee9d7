#pragma once

#include "engine/search/model/moves.hpp"

namespace kiln {

// Moves as ejection chains (Glover, 1996). A step that is too dear on its own has mostly violated a row, or
// made room in one. So another variable of that row moves, to repair it or to use the room, and so on for a
// few links. That makes the swap of a knapsack, the change of a choice and the exchange of an assignment,
// without knowing of any of them.
class RepairChain {
 public:
  // Both must outlive this.
  RepairChain(WeightedState& state, Random& random) : model_(state.model()), state_(state), random_(random) {}

  // Ends as soon as the move costs less than the threshold, and returns whether it does. The move is left in
  // hand either way.
  bool build(double threshold);
  // Since the last call, beside that of the state.
  Work take_work();

 private:
  template <class Draw, class VariableOf>
  std::uint32_t most_recently_moved(Draw draw, VariableOf variable_of);
  Setting first_step();
  [[nodiscard]] std::optional<std::uint32_t> worsened_row();
  Setting repair_of(std::uint32_t row);
  Setting use_of_room();
  Setting member_that_closes_a_cycle(std::uint32_t row);

  const CompiledModel& model_;
  WeightedState& state_;
  Random& random_;
  std::vector<std::uint32_t> worsened_;  // Memory for worsened_row.
  double links_ = 0;
  double cycle_entries_ = 0;
};

}  // namespace kiln
