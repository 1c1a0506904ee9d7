#pragma once

#include "engine/decompose/moves/move_state.hpp"
#include "engine/runtime/random.hpp"

namespace kiln::moves {

// Moves that are built from the rows alone (Glover, 1996). One variable changes, and each row that this
// breaks is mended by the change of another, which may break further rows. That gives a new value in a
// one-hot group, a swap or a cycle in a permutation, an exchange under a cardinality row, and an eviction
// among conflicts.
class EjectionChains {
 public:
  // Both must outlive this, and the state must keep no move meanwhile.
  // If fewer chains are to be drawn than there are variables, they begin at the more promising ones.
  EjectionChains(MoveState& state, std::size_t draws, Random& random);

  // The violated rows that are not priced. Most chains begin by mending one.
  [[nodiscard]] const std::vector<std::uint32_t>& violated_rows() const { return violated_rows_; }
  // Draws a chain, and returns its cheapest beginning. That is empty if the variable drawn cannot move.
  Move next();

 private:
  std::optional<Step> jump_of(Variable v);
  std::optional<Step> first_step();
  [[nodiscard]] std::optional<Step> step_towards_bounds(std::uint32_t row, const ModelTerm& term) const;
  std::optional<Step> mending_step(std::uint32_t row, std::size_t most_compared);

  MoveState& state_;
  Random& random_;
  std::vector<std::uint32_t> violated_rows_;
  std::vector<Variable> order_;  // Of the variables that begin a chain.
  std::size_t next_ = 0;
  std::size_t rivals_;  // The variables that are compared for one beginning.
};

}  // namespace kiln::moves
