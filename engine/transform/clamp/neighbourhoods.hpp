#pragma once

#include "engine/model/constraint_graph.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// Chooses which variables of a solution to set free, by a walk through the constraint graph: from a variable
// to its rows and its products, and from those to some of their other variables. Variables that share rows
// can make up for each other, where unrelated ones could not move at all.
class Neighbourhoods {
 public:
  // The model must outlive this.
  explicit Neighbourhoods(const IntegerModel& model) : model_(model), graph_(model) {}

  // Domains that fix each variable at its value, but for those that are set free. These take about this many
  // bits between them, and a wide integer gets a few values around its own. If a hard row is violated, the
  // walk begins there.
  [[nodiscard]] std::vector<Domain> around(const Solution& centre, std::size_t bits, Random& random) const;

 private:
  [[nodiscard]] Variable first_variable(const Solution& centre, Random& random) const;
  void add_partners(Variable v, const Values& values, Random& random, std::vector<Variable>& queue) const;

  const IntegerModel& model_;
  ConstraintGraph graph_;
};

}  // namespace kiln
