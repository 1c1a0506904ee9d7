#pragma once

#include "engine/model/row_forms.hpp"

namespace kiln {

// Where a model comes from. Beside a recovered one there is always its QUBO, whose own searches and descent
// take care of whatever the model's searches leave out.
enum class Origin { given, recovered };

// The variables that a search need not move, because their best values follow from those of the others.
struct DependentVariables {
  DependentVariables(const IntegerModel& model, Origin origin);

  [[nodiscard]] bool is_product(Variable v) const {
    return !definition_of.empty() && definition_of[v].has_value();
  }
  // Gives each ancilla its best value.
  void set_ancillas(const IntegerModel& model, Values& values) const;

  // Bits that a row defines as the product of two others. They follow their factors, so the row always holds.
  Bits is_definition;  // For each row.
  // For each variable: its own definition, and those in which it is a factor. Both are empty if there are
  // none.
  std::vector<std::optional<ProductDefinition>> definition_of;
  std::vector<std::vector<ProductDefinition>> uses_of;
  // Bits that are in no row, and are coupled to only a few others, none of them an ancilla.
  std::vector<Variable> ancillas;
  // Variables that are in one row, linearly, and have nothing else but a cost. A RowTable can set them.
  Bits is_private;
  // In a recovered model: variables from which no path of couplers leads to any row or ancilla.
  Bits is_left_out;
};

}  // namespace kiln
