#pragma once

#include "engine/transform/linearize/mccormick.hpp"
#include "engine/transform/mixed/mixed_program.hpp"

namespace kiln {

// A model in IndicatorForm as a MixedProgram. The products of integers in its rows, and those of more than
// two in its objective, become variables; see McCormickModel. A soft row gets a real for its violation.
//
// This is exact but for rounding. The first columns stand for the model's variables.
class ProgramOfModel : public ExactTransformation {
 public:
  // Throws InputError if such a product has a factor without bounds, or if they are too many.
  ProgramOfModel(const MixedModel& original, const Stop& stop);

  [[nodiscard]] const MixedProgram& program() const { return program_; }
  [[nodiscard]] Point forward(const Point& point) const;
  // It ignores any further columns.
  [[nodiscard]] Point back(const Point& columns) const;
  // Charges the tolerances of floating point.
  [[nodiscard]] ProvedBound bound_back(ProvedBound bound) const;

 private:
  // The column that takes up the violation of one side of a soft row.
  struct Elastic {
    int row;
    int column;
    double sign;  // Its coefficient, which is 1 for the lower limit.
  };

  void add_columns();
  void add_quadratic_objective();
  void add_rows();
  void add_elastic_column(const Row& row, double sign);

  MixedModel original_;
  McCormickModel linear_;
  MixedProgram program_;
  std::vector<Elastic> elastics_;
};

}  // namespace kiln
