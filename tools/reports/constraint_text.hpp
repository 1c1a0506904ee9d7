#pragma once

#include "engine/model/mixed/mixed_model.hpp"

namespace kiln {

// A name goes to a terminal, which would obey its control characters.
std::string shown_name(const std::string& name);

// What is told of any constraint, by its number in the model. That of a variable has only a formula.
class ConstraintText {
 public:
  ConstraintText(const MixedModel& model, std::uint32_t k);

  [[nodiscard]] std::string_view kind() const;
  [[nodiscard]] std::size_t length() const;
  [[nodiscard]] std::string formula() const;

 private:
  const MixedModel& model_;
  const IntegerModel& polynomials_;
  std::uint32_t k_;
  const SpecialOrderedSet* set_ = nullptr;
  const GeneralConstraint* general_ = nullptr;
};

}  // namespace kiln
