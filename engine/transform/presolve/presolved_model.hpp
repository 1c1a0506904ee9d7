#pragma once

#include "engine/transform/presolve/substitution.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A smaller model with the same optimum. Each of its feasible solutions is one of the original, at the same
// objective, and each of the original's leads to one that is no worse. This transformation is exact, so it
// passes on solutions, bounds and proofs.
//
// Presolve goes in rounds, since one reduction opens the way for the next; reductions.hpp lists them. At the
// end, the variables of equations over wide integers are replaced by coordinates in which those always hold.
class PresolvedModel : public ExactTransformation {
 public:
  // Leaves the model as it is.
  explicit PresolvedModel(const IntegerModel& original) : original_(original) {}
  PresolvedModel(const IntegerModel& original, const Stop& stop);

  // If presolve has proved that, the model is left as it is.
  [[nodiscard]] bool is_infeasible() const { return is_infeasible_; }
  [[nodiscard]] const IntegerModel& reduced() const {
    return rounds_.empty() ? original_ : rounds_.back().reduced();
  }

  // Both give values within the domains, also for a solution that is infeasible. The first is postsolve.
  [[nodiscard]] Values back(Values reduced_values) const;
  [[nodiscard]] Values forward(Values original_values) const;

 private:
  bool reduce(const Stop& stop);
  bool apply(Reductions reductions, const Stop& stop);

  IntegerModel original_;
  std::vector<Substitution> rounds_;
  bool is_infeasible_ = false;
};

}  // namespace kiln
