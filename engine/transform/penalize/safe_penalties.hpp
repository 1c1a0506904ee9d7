#pragma once

#include <optional>

#include "engine/model/integer_model.hpp"

// How large a penalty must be for every optimum of the QUBO to be feasible. A larger one flattens the
// objective, which costs an annealer its precision. Two arguments give a size, and each row gets the smaller.
//
// Any row: a solution that violates it is worth at least the objective's lower bound plus the penalty. That
// loses to a known feasible solution once the penalty exceeds the gap between the two.
//
// A row that single steps can repair without harm to any other, such as a knapsack, a cover or a conflict:
// each such step saves the penalty, which need only exceed what one step can add to the objective (Lucas,
// 2014).
namespace kiln {

struct SafePenalties {
  // The variables must be bounded. `feasible_objective` is that of any feasible solution.
  SafePenalties(const IntegerModel& model, std::optional<Energy> feasible_objective);

  // A penalty that outweighs this gain: the next whole number if the objective is whole, and else a little
  // more.
  [[nodiscard]] double above(double gain) const;

  bool is_objective_whole = true;
  double largest_coefficient = 0;  // Of the objective.
  double for_any_row = 0;
  std::vector<double> of_rows;
};

}  // namespace kiln
