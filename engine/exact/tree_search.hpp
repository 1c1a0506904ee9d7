#pragma once

#include <functional>

#include "engine/model/objective_bound.hpp"
#include "engine/model/propagation.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// Branch and bound on a small model, with propagation and interval bounds in place of linear programming. A
// node splits the domain of one variable in two. The search dives from the open node of the lowest bound down
// to a leaf, and then takes the lowest again. A wide integer costs it only as many levels as it has bits.
//
// A node is dropped only when rounding cannot be the reason, and every leaf is judged on the problem as
// given. So when no node is left, the incumbent is optimal, or there is none and the model is infeasible.
class TreeSearch {
 public:
  // What some values of the model are worth in the problem as given.
  using Judge = std::function<Score(const Values&)>;

  // The model must outlive this.
  TreeSearch(const IntegerModel& model, Judge judge, std::uint64_t seed);

  // Tells it of a feasible solution that was found elsewhere.
  void note_incumbent(Energy objective) { incumbent_ = std::min(incumbent_, objective); }
  // Looks at about so many terms, and returns how many it did. A stop throws Interrupted, and loses nothing.
  double advance(double effort, const Stop& stop);

  [[nodiscard]] bool is_finished() const { return lowest_first_.empty() && deepest_first_.empty(); }
  [[nodiscard]] Bound bound() const;
  // The best solution that this search has found itself, if it has not been taken yet.
  std::optional<Values> take_solution() { return std::exchange(solution_, std::nullopt); }

 private:
  struct Node {
    std::vector<Domain> domains;
    Energy bound = -kInfinity;

    // Puts the lowest bound at the top of a heap.
    bool operator<(const Node& other) const { return bound > other.bound; }
  };

  void weigh_variables();
  Node take_node();
  void postpone(Node node);
  void expand(Node node);
  [[nodiscard]] Variable branching_variable(const Node& node) const;
  bool tighten(Node& node, std::vector<Variable> changed);
  bool only_ties_with_incumbent(const Node& node);
  void judge_leaf(const Node& node);

  const IntegerModel& model_;
  Judge judge_;
  Random random_;
  Propagator propagator_;
  ObjectiveBound objective_;
  // How much a unit of each variable moves its rows and the objective, relative to their whole ranges.
  std::vector<double> influence_;
  std::vector<double> failures_;  // How often a row of each variable could not hold.

  std::vector<Node> lowest_first_;   // A heap.
  std::vector<Node> deepest_first_;  // The dive in hand, and what the heap has no memory for.
  Energy incumbent_ = kInfinity;
  Energy abandoned_ = kInfinity;  // The lowest bound of a node whose values would be too large to hold.
  std::optional<Values> solution_;
  double effort_ = 0;
};

}  // namespace kiln
