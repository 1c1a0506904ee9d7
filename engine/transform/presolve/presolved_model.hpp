#pragma once

#include "engine/model/model_builder.hpp"
#include "engine/transform/penalties.hpp"
#include "engine/transform/presolve/equations.hpp"

namespace kiln {

// A smaller model with the same feasible solutions, at the same objectives. This transformation is exact, so
// it passes on solutions, bounds and proofs.
//
// Propagation narrows the domains, and derives the bounds that are missing where the rows imply them. Fixed
// variables and rows that always hold are dropped. The variables of equations over wide integers are replaced
// by coordinates in which those equations always hold.
class PresolvedModel {
 public:
  // Leaves the model as it is.
  explicit PresolvedModel(const IntegerModel& original) : original_(original), reduced_(original) {}
  PresolvedModel(const IntegerModel& original, const Stop& stop);

  // If presolve has proved that, the model is left as it is.
  [[nodiscard]] bool is_infeasible() const { return is_infeasible_; }
  [[nodiscard]] const IntegerModel& reduced() const { return reduced_; }

  // Both give values within the domains, also for a solution that is infeasible.
  [[nodiscard]] Values extend(const Values& reduced_values) const;
  [[nodiscard]] Values restrict(const Values& original_values) const;

 private:
  // An original variable in terms of the reduced ones.
  struct Replacement {
    std::int64_t constant = 0;
    Sum terms;
  };

  [[nodiscard]] bool has_changed() const { return !replacements_.empty(); }
  void rebuild(const std::vector<Domain>& domains, const Bits& always_holds, const Stop& stop);
  void add_block(const EquationBlock& block, const std::vector<Domain>& domains, ModelBuilder& builder);
  void add_replaced(Energy coefficient, std::span<const Variable> factors, std::vector<Variable>& chosen,
                    Polynomial& sum) const;

  IntegerModel original_;
  IntegerModel reduced_;
  bool is_infeasible_ = false;
  std::vector<Replacement> replacements_;
  // The reduced variables are these original ones, and then the coordinates of each block.
  std::vector<Variable> survivors_;
  std::vector<EquationBlock> blocks_;
};

}  // namespace kiln
