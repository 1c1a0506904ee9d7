#pragma once

#include <functional>

#include "engine/exact/mip/linear_relaxation.hpp"
#include "engine/exact/pseudocosts.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/model/propagation.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// Its name in the report, and for --disable.
inline constexpr std::string_view kTreeSearch = "tree search";
// Its work for each term that it looks at.
inline constexpr Work kTreeTermWork = 15;

// Branch and bound on a small model, with propagation and interval bounds. A node splits the domain of one
// variable in two. The search dives from the open node of the lowest bound down to a leaf, and then takes the
// lowest again. A wide integer costs it only as many levels as it has bits.
//
// It may have a LinearRelaxation too. A node then takes a hundred times as long, but has a far better bound,
// and splits a domain where the relaxation has a fraction.
//
// A node is dropped only when rounding cannot be the reason, and every leaf is judged on the problem as
// given. So when no node is left, the incumbent is optimal, or there is none and the model is infeasible.
class TreeSearch {
 public:
  // What some values of the model are worth in the problem as given.
  using Judge = std::function<Score(const Values&)>;

  // The model must outlive this. A relaxation must be of the same model.
  TreeSearch(const IntegerModel& model, Judge judge, std::uint64_t seed,
             std::optional<LinearRelaxation> relaxation = {});

  // Tells it of a feasible solution that was found elsewhere.
  void note_incumbent(Energy objective) { incumbent_ = std::min(incumbent_, objective); }
  // Does about this much work, and returns how much it did. A stop throws Interrupted, and loses nothing.
  Work advance(Work work, const Stop& stop);

  [[nodiscard]] bool has_branched() const { return has_branched_; }
  [[nodiscard]] bool is_finished() const { return lowest_first_.empty() && deepest_first_.empty(); }
  [[nodiscard]] Bound bound() const;
  // The best solution that this search has found itself, if it has not been taken yet.
  std::optional<Values> take_solution() { return std::exchange(solution_, std::nullopt); }

 private:
  // Divides the values of a variable into those up to a point, and the others.
  struct Split {
    Variable variable = kNoVariable;
    std::int64_t point = 0;
    std::optional<double> relaxed_value{};  // If that is a fraction, which both parts cut off.
  };
  // What a node has of its parent's relaxation.
  struct Parent {
    Basis basis;
    Bound bound{};
    Split split{};
  };
  struct Node {
    std::vector<Domain> domains;
    Energy bound = -kInfinity;
    std::shared_ptr<const Parent> parent{};

    // Puts the lowest bound at the top of a heap.
    bool operator<(const Node& other) const { return bound > other.bound; }
  };

  void weigh_variables();
  Node take_node();
  void postpone(Node node);
  void expand(Node node, const Stop& stop);
  std::optional<Split> solve_relaxation(Node& node, const Stop& stop);
  void note_rise_of_bound(const Node& node, Energy bound);
  [[nodiscard]] Split fractional_split(const Node& node, const std::vector<double>& values) const;
  [[nodiscard]] Split split_beside(const Node& node, const std::vector<double>& values, bool has_bound) const;
  void branch(Node node, const Split& split);
  [[nodiscard]] Variable branching_variable(const Node& node) const;
  bool tighten(Node& node, std::vector<Variable> changed);
  bool only_ties_with_incumbent(const Node& node);
  Score judge(Values values);

  const IntegerModel& model_;
  Judge judge_;
  Random random_;
  Propagator propagator_;
  ObjectiveBound objective_;
  // How much a unit of each variable moves its rows and the objective, relative to their whole ranges.
  std::vector<double> influence_;
  std::vector<double> failures_;  // How often a row of each variable could not hold.
  std::optional<LinearRelaxation> relaxation_;
  Pseudocosts pseudocosts_;

  std::vector<Node> lowest_first_;   // A heap.
  std::vector<Node> deepest_first_;  // The dive in hand, and what the heap has no memory for.
  Energy incumbent_ = kInfinity;
  Energy abandoned_ = kInfinity;  // The lowest bound of a node whose values would be too large to hold.
  std::optional<Values> solution_;
  double effort_ = 0;  // In terms that were looked at.
  std::size_t dive_length_ = 0;
  bool has_branched_ = false;
};

}  // namespace kiln
