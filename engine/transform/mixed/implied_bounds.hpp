#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/transform/linearize/linear_program.hpp"

// The bounds that linear rows imply for real and integer columns (Brearley, Mitra and Williams, 1975).
namespace kiln {

// The range of each column.
using Box = std::vector<Interval>;

Box box_of(const LinearProgram& program);

// The range of a row's activity. The ends are rounded to nearest.
Interval activity_range(const LinearProgram& program, int row, const Box& box);

// Narrows the box by the rows. A row with an indicator counts once its bit is fixed, and fixes that bit if it
// cannot hold. Returns false if a row that must hold cannot, even within its tolerance.
//
// No point at which the rows hold exactly is lost, and no integer value at which they hold within the
// tolerance. `indicators` has one for each row, or none.
bool narrow_by_rows(const LinearProgram& program, std::span<const Indicator> indicators, Box& box);

// For a model's variables, by its hard linear rows. Its own ranges if those rows cannot hold.
Box implied_box(const MixedModel& model, Box box);
inline Box implied_box(const MixedModel& model) {
  Box box;
  for (const MixedVariable& variable : model.variables) box.push_back(variable.range());
  return implied_box(model, std::move(box));
}

}  // namespace kiln
