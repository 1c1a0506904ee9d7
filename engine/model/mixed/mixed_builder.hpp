#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/model/model_builder.hpp"

namespace kiln {

// Makes a MixedModel, as ModelBuilder makes an IntegerModel. Whatever is wrong with a part throws InputError.
class MixedBuilder {
 public:
  Variable add_variable(Domain domain, std::string name = "");
  // The bounds of an integer are rounded inwards.
  Variable add_variable(MixedVariable variable, std::string name = "");
  // The same variable as in another model, with its name.
  Variable copy_variable(const MixedModel& model, Variable v);
  [[nodiscard]] Variable size() const { return polynomials_.size(); }
  [[nodiscard]] const std::vector<Domain>& domains() const { return polynomials_.domains(); }
  [[nodiscard]] std::uint32_t row_count() const { return polynomials_.row_count(); }

  void add_to_objective(Energy coefficient, std::span<const Variable> factors);
  void add_to_objective(Energy coefficient, std::initializer_list<Variable> factors) {
    add_to_objective(coefficient, std::span(factors.begin(), factors.size()));
  }
  // Empties the polynomial.
  void add_row(Polynomial& polynomial, const RowLimits& limits, Indicator indicator = {});
  // The members may come in any order.
  void add_set(SpecialOrderedSet set);
  void add_general_constraint(GeneralConstraint constraint);

  MixedModel build() &&;

 private:
  [[nodiscard]] std::string name_of(Variable v) const { return polynomials_.name(v); }
  void check_product(std::span<const Variable> factors, std::size_t most_factors, const char* rule) const;
  void check_bit(Variable v, const std::string& role) const;
  void check_indicator(const Polynomial& polynomial, const RowLimits& limits, Indicator indicator) const;

  ModelBuilder polynomials_;
  std::vector<MixedVariable> variables_;
  bool has_reals_ = false;
  std::vector<Indicator> indicators_;
  std::vector<SpecialOrderedSet> sets_;
  std::vector<GeneralConstraint> general_constraints_;
};

}  // namespace kiln
