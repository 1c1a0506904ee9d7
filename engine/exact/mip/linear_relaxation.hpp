#pragma once

#include "engine/exact/mip/simplex.hpp"
#include "engine/model/given_problem.hpp"
#include "engine/model/interval.hpp"

namespace kiln {

// Bounds on a linear model from linear programming, which rest on none of the solver's tolerances (Neumaier
// and Shcherbina, 2004).
//
// Take any multiple of each row from the objective. What is left is a sum of single variables, whose least
// value in the domains is plain to see, and the rows' limits bound what was taken. That is a bound whatever
// the multipliers are. The solver's duals are only good ones, and the sum is made here, with its rounding
// charged against it. Soft rows are left out, since they can only add to the objective.
class LinearRelaxation {
 public:
  struct Result {
    Work work = 0;
    bool is_unfinished = false;    // Whether another call would get further.
    Bound bound{};                 // Infinite if the domains hold no solution.
    std::vector<double> values{};  // The solver's optimum, or empty.
    // With a finite bound: the objective is at least the bound, plus each of these times its variable's
    // distance from the end of the domain at which the product is least.
    std::vector<Interval> reduced_costs{};
  };

  // The objective and the rows must be linear. There must be a solver; see mip_solver_name.
  LinearRelaxation(const IntegerModel& model, MipSolver solver);

  // Adds a row that keeps the model's objective from rising above this, or moves that row's limit.
  void hold_objective_below(Energy limit);
  // After that: from now on, what is minimised and bounded is this variable times the sign.
  void aim_at(Variable v, double sign);

  // Starts from the basis, which may be empty, and leaves the last one there. A stop throws Interrupted.
  Result solve(std::span<const Domain> domains, Basis& basis, const Stop& stop);

  // Takes from the domains of that result the values at which the objective is above the cutoff, and appends
  // the variables that lost any.
  static void narrow(const Result& result, Energy cutoff, std::vector<Domain>& domains,
                     std::vector<Variable>& changed);

  // A direction in whole numbers along which the rows and the domains seem to hold for ever, while the
  // objective falls. It must be checked. A stop throws Interrupted.
  std::optional<Values> improving_ray(Work& work, const Stop& stop) const;

 private:
  void add_row(const IntegerModel& model, const Row& row);
  double set_columns(std::span<const Domain> domains);
  bool shift_costs_of_open_columns();
  void take_bound(std::vector<double> multipliers, double objective_weight, Result& result) const;
  [[nodiscard]] Bound weighted_bound(const std::vector<double>& multipliers, double objective_weight,
                                     std::vector<Interval>& reduced_costs) const;

  MipSolver solver_;
  Energy constant_;
  std::optional<Energy> constant_of_held_objective_;  // Its row is the last.
  std::vector<Energy> costs_;
  std::vector<Energy> coefficients_;  // The program's entries, with the digits that a double lacks.
  bool has_whole_numbers_ = true;     // In the rows.
  LinearProgram program_;             // With the domains and the costs of the last call.
};

}  // namespace kiln
