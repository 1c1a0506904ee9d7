#pragma once

#include "engine/transform/penalties.hpp"
#include "engine/transform/presolve/equations.hpp"

// The reductions of presolve (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020). Each has a file of its
// own, and only notes what it has found. A Substitution then builds the smaller model.
namespace kiln {

// A constant plus multiples of some variables.
struct AffineSum {
  std::int64_t constant = 0;
  Sum terms{};
};

// What one round has found in a model.
struct Reductions {
  explicit Reductions(const IntegerModel& model)
      : domains(model.domains()), is_redundant(model.row_count()) {}

  std::vector<Domain> domains;
  Bits is_redundant;  // For each row: whether the domains and the rows that are kept imply it.
  // Variables that an equation gives in terms of others. None of those others is replaced too.
  std::vector<std::pair<Variable, AffineSum>> aggregations;
  std::vector<EquationBlock> blocks;
};

// Probing. Each variable of two values is set to one and then to the other, with propagation. A value that
// fails is ruled out, and what both lead to is sure. Returns false if the model is infeasible.
bool probe(const IntegerModel& model, Reductions& reductions, const Stop& stop);

// Rows that cannot be violated within the domains. That covers a row of one variable, once propagation has
// turned it into a bound.
void drop_rows_that_always_hold(const IntegerModel& model, Reductions& reductions);

// Dominated rows: a hard row that another one implies. It finds copies with looser bounds, and among rows
// that count bits, a clause that has all of another's literals, or a conflict within a larger one.
void drop_dominated_rows(const IntegerModel& model, Reductions& reductions, const Stop& stop);

// Dominated columns, also called dual fixing. If neither the objective nor any row objects when a variable
// falls, it is fixed at its lower bound, and the other way round. This drops solutions, but keeps an optimum.
void fix_dominated_columns(const IntegerModel& model, Reductions& reductions);

// Aggregation. An equation of whole numbers gives a variable that has the coefficient 1 or -1 in it. That
// variable is replaced if the equation has only one other, or if it is an integer that is in no other row.
void aggregate_variables(const IntegerModel& model, Reductions& reductions);

}  // namespace kiln
