#pragma once

#include "engine/model/evaluation.hpp"
#include "engine/transform/mixed/grid_model.hpp"
#include "engine/transform/mixed/indicator_form.hpp"
#include "engine/transform/mixed/integer_form.hpp"

namespace kiln {

// The IntegerModel that is left of a mixed one when its reals keep their values in a point. Its first
// variables are the original ones. This is a restriction.
class ClampedReals : public RestrictingTransformation {
 public:
  ClampedReals(const MixedModel& original, const Point& point)
      : indicators_(original),
        grid_(indicators_.model(), indicators_.forward(point)),
        integers_(grid_.model()) {}

  [[nodiscard]] const IntegerModel& model() const { return integers_.model(); }
  [[nodiscard]] Solution forward(const Point& point) const {
    return evaluated(model(), IntegerForm::forward(grid_.forward(indicators_.forward(point))));
  }
  [[nodiscard]] Point back(const Values& values) const {
    return indicators_.back(grid_.back(IntegerForm::back(values)));
  }

 private:
  IndicatorForm indicators_;
  GridModel grid_;
  IntegerForm integers_;
};

}  // namespace kiln
