#pragma once

#include "engine/decompose/moves/move_state.hpp"

namespace kiln::moves {

// Prices for the rows that no move can keep, by the method of multipliers (Hestenes, 1969; Rockafellar,
// 1973).
//
// A penalty must outweigh the whole objective, and needs slack bits. A price is only what one unit of the row
// is worth, so it is of the objective's scale. It rises gently with the load, which makes the moves share the
// room in the row, and it follows from one subproblem to the next whether the row was overfull.
class RowPrices {
 public:
  // The columns must outlive this.
  explicit RowPrices(const Columns& columns) : columns_(columns), rows_(columns.priced_rows.size()) {}

  // Sets the state's prices, and moves the multipliers towards them. `scale` is what a move typically changes
  // the objective by.
  void set_prices(MoveState& state, double scale);
  // Call this with the best repaired reply in hand. A row that is still violated becomes stiffer.
  void note_reply(const MoveState& state);

 private:
  struct Multiplier {
    double value = 0;  // It is positive at the upper bound.
    double stiffness = 1;
  };

  const Columns& columns_;
  std::vector<Multiplier> rows_;
};

}  // namespace kiln::moves
