#pragma once

#include "engine/model/integer_model.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model within narrower domains. Variables that those fix are substituted away, and so are the rows that
// are left without a variable or that always hold. A solution has the same objective in both models.
//
// This is a restriction, so it passes on solutions alone. Those must be checked, since a hard row that was
// dropped for having no variable may be violated.
class ClampedModel : public RestrictingTransformation {
 public:
  ClampedModel(const IntegerModel& original, const std::vector<Domain>& domains);

  [[nodiscard]] const IntegerModel& model() const { return model_; }
  // The original's number for each variable, and for each row.
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const std::vector<std::uint32_t>& rows() const { return rows_; }

  [[nodiscard]] Values back(const Values& values) const;
  [[nodiscard]] Values forward(const Values& original_values) const;

 private:
  IntegerModel build(const IntegerModel& original, const std::vector<Domain>& domains);

  Values fixed_values_;  // For all the original's variables; 0 for those that are not fixed.
  std::vector<Variable> variables_;
  std::vector<std::uint32_t> rows_;
  IntegerModel model_;
};

}  // namespace kiln
