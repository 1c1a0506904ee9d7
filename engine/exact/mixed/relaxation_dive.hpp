#pragma once

#include "engine/exact/mixed/completion.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// A feasible solution from the linear relaxation, by diving (Berthold, 2006). Each round fixes the fractional
// integers that are nearest to being settled, propagates that, and solves the relaxation again. More rounds
// fix fewer at a time, which takes longer and does better.
struct RelaxationDive {
  // Nothing if it comes to a dead end. Its work is added to `work`.
  std::optional<Solution> run(Point relaxed, int rounds, Work& work) const;

  const RealCompletion& completion;
  const Tangents& tangents;
  double largest_big_m;
  Random& random;
  const Stop& stop;
};

}  // namespace kiln
