#pragma once

#include "engine/transform/recover/penalties.hpp"

namespace kiln {

using Groups = std::vector<std::vector<Variable>>;

// The classic problems that a model's constraints amount to. They say which specialists apply.
struct Structure {
  Structure() = default;
  Structure(const Qubo& qubo, const Penalties& model);

  // Disjoint sets of which one variable is to be set. Empty unless there are no other rows than "at most
  // one".
  Groups groups;
  // The variables of the largest assignment, [row][column], with no fewer columns than rows. Each row takes
  // one column, and each column at most one row. No other row or product touches them.
  Groups matrix;
  // The variables whose every coupler is a conflict: one end at least is better off cleared. Their best
  // setting is a heaviest independent set.
  std::vector<Variable> conflict_vertices;
  // Whether one of those has all the constrained variables, so that the general search would add nothing.
  bool is_covered = false;
  // Whether most variables are in no row or product, and have few conflicts, so that flips do well.
  bool is_mostly_plain = false;
};

}  // namespace kiln
