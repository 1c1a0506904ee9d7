#pragma once

#include "engine/model/structure/choices.hpp"
#include "engine/model/structure/row_kinds.hpp"

namespace kiln {

// The classic problems that a model's rows amount to. They say which specialists apply. Each problem's folder
// has its detector.
struct Structure {
  Structure(const IntegerModel& model, const Stop& stop);

  RowKinds rows;
  // See largest_assignment, one_hot_groups and vertices_in_conflict. If there is an assignment, the other two
  // are not sought.
  Groups matrix;
  Groups groups;
  std::vector<Variable> conflict_vertices;
  // What the specialists for those last two minimise; see with_choices_as_couplers.
  Qubo packing;
  Choices choices;

  // Whether specialists take care of all the variables that are in rows, and of all the variables. The
  // general searches would then add nothing.
  bool covers_rows = false;
  bool covers_variables = false;
  // See logical_rows.hpp.
  bool is_mostly_logical = false;
  bool is_puzzle = false;
  // Whether it is a puzzle of soft rows, most of them "exactly one", and without any clues in the objective.
  bool is_exact_cover = false;
};

}  // namespace kiln
