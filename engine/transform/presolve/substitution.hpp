#pragma once

#include "engine/model/model_builder.hpp"
#include "engine/transform/presolve/reductions.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// Builds the model that one round of reductions leaves, and remembers the way back. Each original variable is
// written as a constant plus multiples of the reduced ones, and the objective and the rows are multiplied
// out. The bounds of a variable that is replaced by others become a row.
class Substitution : public ExactTransformation {
 public:
  // Nothing if the reductions change nothing, or if the model would grow too much.
  static std::optional<Substitution> of(const IntegerModel& original, Reductions reductions,
                                        const Stop& stop);

  [[nodiscard]] const IntegerModel& reduced() const { return reduced_; }
  // Both give values within the domains, also for a solution that is infeasible.
  [[nodiscard]] Values back(const Values& reduced_values) const;
  [[nodiscard]] Values forward(const Values& original_values) const;

 private:
  Substitution(const IntegerModel& original, Reductions reductions, const Stop& stop);

  void add_variables(const Reductions& reductions, ModelBuilder& builder);
  void add_block(const EquationBlock& block, ModelBuilder& builder);
  void add_bounds_as_row(Variable v, const Domain& domain, ModelBuilder& builder) const;
  void add_replaced(Energy coefficient, std::span<const Variable> factors, std::vector<Variable>& chosen,
                    Polynomial& sum) const;

  std::vector<Domain> original_domains_;
  IntegerModel reduced_;
  std::vector<AffineSum> replacements_;  // For each original variable, in terms of the reduced ones.
  // The reduced variables are these original ones, and then the coordinates of each block.
  std::vector<Variable> survivors_;
  std::vector<EquationBlock> blocks_;
};

}  // namespace kiln
