#pragma once

#include <span>

#include "engine/transform/presolve/triangular_basis.hpp"

namespace kiln {

// Lists the points of a lattice near a target, by Schnorr and Euchner's depth-first search. It chooses the
// factors of the basis vectors from the last to the first, and each choice adds to the squared distance.
// Lower limits on the early sums lose some points, but spare far more of the search (Gama, Nguyen and Regev,
// 2010).
class PrunedEnumeration {
 public:
  // In the vectors from `first` on, projected away from the earlier ones. There is a limit for each, on the
  // sum once its factor is chosen. The target is in the triangle's frame. Without one, it is the origin, and
  // of a point and its opposite only one is listed.
  PrunedEnumeration(const TriangularBasis& basis, std::size_t first, RealVector limits,
                    const RealVector& target = {});

  // Goes on to the next point. False if it has ended, or has taken this many steps first.
  bool find_next(std::size_t most_steps);

  [[nodiscard]] bool has_ended() const { return level_ == size_; }
  // Those of the point that was found last.
  [[nodiscard]] const RealVector& factors() const { return found_; }
  [[nodiscard]] double squared_distance() const { return found_distance_; }
  void scale_limits(double factor);
  [[nodiscard]] Work work() const;

 private:
  struct Level {
    double squared_length = 0;  // Of its vector, projected away from the earlier ones.
    double limit = 0;
    double centre = 0;  // The real factor that would add nothing.
    double factor = 0;
    double step = 0;  // To the next factor, in a zigzag around the centre.
    double sum_above = 0;
    std::size_t stale = 0;  // The last level whose factor has changed since the next centre down was summed.
  };

  void begin_level(std::size_t k);

  std::size_t size_;
  bool is_around_origin_;
  std::vector<Level> levels_;
  // Row k has what each later vector adds to the centre of level k, and the sums of those from the last on.
  RealVector shares_;
  RealVector partial_centres_;
  std::size_t level_;
  RealVector found_;
  double found_distance_ = 0;
  std::uint64_t steps_ = 0;
};

// Limits for a point at this squared distance in a random direction. Each is the sum that is usual at its
// level, plus `leeway` standard deviations, and more at both ends, where the tree is thin.
RealVector pruning_limits(std::size_t size, double squared_distance, double leeway);

}  // namespace kiln
