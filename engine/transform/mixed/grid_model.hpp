#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model in IndicatorForm, with an integer in place of each real variable. The variables keep their numbers.
// This is a restriction.
class GridModel : public RestrictingTransformation {
 public:
  // Each real is a multiple of the step. One whose bounds have no multiple between them is at its lower
  // bound.
  GridModel(const MixedModel& original, double step);
  // Each real is clamped at its value in the point.
  GridModel(const MixedModel& original, const Point& point);

  [[nodiscard]] const MixedModel& model() const { return model_; }
  // A variable is its origin plus its step times its integer.
  [[nodiscard]] double origin_of(Variable v) const { return origins_[v]; }
  [[nodiscard]] double step_of(Variable v) const { return steps_[v]; }

  [[nodiscard]] Point forward(Point point) const;
  [[nodiscard]] Point back(Point point) const;

 private:
  void build();

  MixedModel original_;
  Point origins_;
  Point steps_;
  MixedModel model_;
};

// The step of a grid on which the reals are likely to have an optimum, as flows, times and positions do. Each
// row must give all its reals coefficients of one magnitude, and its other numbers must be multiples of that
// times the step. Nothing if no power of ten from 1 to a thousandth will do, or if a real is in a product.
std::optional<double> natural_step(const MixedModel& model);

}  // namespace kiln
