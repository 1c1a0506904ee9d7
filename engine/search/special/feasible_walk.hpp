#pragma once

#include <memory>

#include "engine/model/structure/structure.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/search.hpp"
#include "engine/search/special/tour/tour.hpp"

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

  // Goes to the state that agrees with as much of these bits as the constraints allow.
  virtual void go_near(const Bits& bits) = 0;

  [[nodiscard]] virtual Bits bits() const = 0;
  [[nodiscard]] virtual std::size_t move_count() const = 0;
  // The best of the states that are the same to this walk, though not to the problem.
  [[nodiscard]] virtual Bits best_equivalent(Bits bits) const { return bits; }
};

using WalkFactory = std::function<std::unique_ptr<FeasibleWalk>(Random&)>;
using SharedObjective = std::shared_ptr<const Qubo>;

// Changes the chosen member of one of the Structure's groups. Bits outside the groups flip alone.
WalkFactory one_hot_walks(const Structure& structure);
// Reverses or moves a stretch of a tour.
WalkFactory tour_walks(Tour tour, const SharedObjective& objective);

}  // namespace kiln
