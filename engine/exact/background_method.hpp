#pragma once

#include "engine/model/given_problem.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

// Their names in the report, and the shorter ones that --disable takes too.
inline constexpr std::string_view kNeighbourhoodSearch = "neighbourhood search";
inline constexpr std::string_view kNeighbourhoodSearchAlias = "lns";
inline constexpr std::string_view kBranchAndCut = "branch and cut";
inline constexpr std::string_view kBranchAndCutAlias = "mip";

// A method for a model whose steps are long, and whose work is hard to foresee. It works on one thread beside
// the portfolio, a slice at a time, and hears of other solutions only between slices.
class BackgroundMethod {
 public:
  struct Slice {
    Work work = 0;                  // What it took, which may be far more than was asked.
    std::optional<Values> found{};  // A solution that may be new.
    ProvedBound bound{};            // On the problem as given.
    bool has_ended = false;
    std::optional<Values> ray{};  // A direction in which the objective may fall for ever.
  };

  virtual ~BackgroundMethod() = default;

  // `elite` has the best solutions of the model so far, best first, and is never empty. After a stop this
  // returns what it has, or throws Interrupted.
  virtual Slice advance(const std::vector<Solution>& elite, Work work) = 0;
};

}  // namespace kiln
