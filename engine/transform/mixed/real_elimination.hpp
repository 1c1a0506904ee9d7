#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// The presolve of real variables (Andersen and Andersen, 1995). It takes out those whose best values follow
// from the other variables:
//
// - one that is fixed, or in no row;
// - one that an equation defines, if that has no other real, or only two terms, or is its only row;
// - a slack, which is in one row alone. Without a cost it widens the row, and with one it makes the row soft.
//
// This is exact but for rounding, which is charged to the bounds. The model must be in IndicatorForm.
class RealElimination : public ExactTransformation {
 public:
  // Leaves the model as it is.
  explicit RealElimination(const MixedModel& original) : model_(original) {}
  RealElimination(const MixedModel& original, const Stop& stop);

  [[nodiscard]] const MixedModel& model() const { return model_; }
  [[nodiscard]] Point forward(Point point) const;
  [[nodiscard]] Point back(Point point) const;
  [[nodiscard]] ProvedBound bound_back(ProvedBound bound) const;

 private:
  class Writer;

  // On the way back, a variable moves from its first value as far as it takes to make its row hold.
  struct Eliminated {
    Variable variable;
    double first_value;
    std::uint32_t row = 0;
    double coefficient = 0;  // In that row. 0 if it has no row.
  };
  struct Round {
    MixedModel before;
    std::vector<Variable> kept{};
    std::vector<Eliminated> eliminated{};
  };

  MixedModel model_;
  std::vector<Round> rounds_;
};

}  // namespace kiln
