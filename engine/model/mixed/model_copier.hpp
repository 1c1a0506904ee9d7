#pragma once

#include "engine/model/mixed/mixed_builder.hpp"

namespace kiln {

// Makes a model from parts of another. A variable is copied when it is first needed.
class ModelCopier {
 public:
  // The source must outlive this.
  explicit ModelCopier(const MixedModel& source) : source_(source), numbers_(source.size(), kNoVariable) {}

  // Returns the variable's number in the copy.
  Variable copy_variable(Variable v);
  [[nodiscard]] bool has_copied(Variable v) const { return numbers_[v] != kNoVariable; }
  // Before its first use, it gives a variable other bounds or another kind.
  void replace_variable(Variable v, const MixedVariable& replacement);
  void copy_objective();
  // By MixedModel's numbers. That a variable is semi-continuous is copied with the variable.
  void copy_constraint(std::uint32_t constraint);
  // The variables that were not copied yet, in their order, and then the objective and all constraints.
  void copy_everything();

  // For further parts, and to build the copy.
  MixedBuilder& builder() { return builder_; }

 private:
  std::span<const Variable> copy_factors(std::span<const Variable> factors);

  const MixedModel& source_;
  std::vector<Variable> numbers_;
  MixedBuilder builder_;
  std::vector<Variable> factors_;
  Polynomial sum_;
};

}  // namespace kiln
