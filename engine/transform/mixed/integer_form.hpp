#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model in IndicatorForm that has no reals, as an IntegerModel with the same variables. The row of an
// indicator gets a big M, which is the most by which its bounds let it be violated. Where they set no limit
// to that, the row is multiplied by its bit instead.
//
// This is exact.
class IntegerForm : public ExactTransformation {
 public:
  explicit IntegerForm(const MixedModel& original) : model_(build(original)) {}

  [[nodiscard]] const IntegerModel& model() const { return model_; }
  [[nodiscard]] bool has_multiplied_rows() const { return has_multiplied_rows_; }
  [[nodiscard]] static Values forward(const Point& point) { return values_of(point); }
  [[nodiscard]] static Point back(const Values& values) { return point_of(values); }

 private:
  IntegerModel build(const MixedModel& original);

  bool has_multiplied_rows_ = false;
  IntegerModel model_;
};

}  // namespace kiln
