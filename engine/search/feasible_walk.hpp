#pragma once

#include <memory>

#include "engine/model/random.hpp"
#include "engine/search/groups.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// A state that satisfies the detected constraints, with moves that keep it so.
class FeasibleWalk {
 public:
  virtual ~FeasibleWalk() = default;

  static constexpr double kNoMove = std::numeric_limits<double>::infinity();

  // Draws a move and returns its cost, or any number above the threshold if the cost is above it.
  virtual double propose(Random& random, double threshold) = 0;
  // Makes the move last proposed, and returns the work that took.
  virtual Work accept() = 0;

  [[nodiscard]] virtual Bits bits() const = 0;
  [[nodiscard]] virtual std::size_t move_count() const = 0;
};

using WalkFactory = std::function<std::unique_ptr<FeasibleWalk>(Random&)>;
using SharedStructure = std::shared_ptr<const PenaltyStructure>;

// Changes the chosen member of one group; variables outside the groups flip alone.
WalkFactory one_hot_walks(const SharedStructure& structure);
// Swaps the columns of two rows.
WalkFactory assignment_walks(const SharedStructure& structure);
// Reverses or moves a stretch of a tour. Empty unless the assignment's objective is the length of a tour.
WalkFactory tour_walks(const PenaltyStructure& structure);

// Simulated annealing with the best of those that fits. Empty when the problem has no penalty structure.
SearchFactory feasible_annealing(const Qubo& qubo, const Stop& stop);

}  // namespace kiln
