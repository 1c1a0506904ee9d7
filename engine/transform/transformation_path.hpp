#pragma once

#include <boost/range/adaptor/reversed.hpp>
#include <functional>

#include "engine/runtime/stop.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// Some transformations, one after another. Only the bits, the values or the point of a solution travel along
// it, so its energy must be worked out where it arrives. Any number of threads may use one at once.
class TransformationPath {
 public:
  // A longer path. The transformation must outlive it.
  template <class Transformation>
  [[nodiscard]] TransformationPath then(const Transformation& next) const {
    TransformationPath longer = *this;
    Step& step = longer.steps_.emplace_back();
    step.forward = [&next](const Solution& from) { return solution_of(next.forward(Carried{from})); };
    step.back = [&next](const Solution& from) { return solution_of(next.back(Carried{from})); };
    step.bound_back = [&next]([[maybe_unused]] ProvedBound&& bound, [[maybe_unused]] const Stop& stop) {
      if constexpr (std::derived_from<Transformation, RestrictingTransformation>) {
        return static_cast<void>(next), ProvedBound();
      } else if constexpr (requires { next.bound_back(bound, stop); }) {
        return next.bound_back(std::move(bound), stop);
      } else {
        return next.bound_back(std::move(bound));
      }
    };
    return longer;
  }

  [[nodiscard]] Solution forward(Solution solution) const {
    for (const Step& step : steps_) solution = step.forward(solution);
    return solution;
  }
  [[nodiscard]] Solution back(Solution solution) const {
    for (const Step& step : boost::adaptors::reverse(steps_)) solution = step.back(solution);
    return solution;
  }
  // Nothing comes back through a restriction.
  [[nodiscard]] ProvedBound bound_back(ProvedBound bound, const Stop& stop) const {
    for (const Step& step : boost::adaptors::reverse(steps_)) {
      if (bound.value) bound = step.bound_back(std::move(bound), stop);
    }
    return bound;
  }

 private:
  // Becomes whichever of the three a transformation takes.
  struct Carried {
    const Solution& solution;
    operator const Bits&() const { return solution.bits; }      // NOLINT(google-explicit-constructor)
    operator const Values&() const { return solution.values; }  // NOLINT(google-explicit-constructor)
    operator const Point&() const { return solution.point; }    // NOLINT(google-explicit-constructor)
  };
  struct Step {
    std::function<Solution(const Solution&)> forward;
    std::function<Solution(const Solution&)> back;
    std::function<ProvedBound(ProvedBound, const Stop&)> bound_back;
  };

  static Solution solution_of(Bits bits) { return {std::move(bits)}; }
  static Solution solution_of(Values values) { return {.values = std::move(values)}; }
  static Solution solution_of(Point point) { return {.point = std::move(point)}; }

  std::vector<Step> steps_;
};

}  // namespace kiln
