#pragma once

#include <optional>

#include "formats/models/model_file.hpp"

// A model's solutions as text: the line of a block, and MIPLIB's .sol form, which has a name and a value on
// each line.
namespace kiln {

// Bits if all variables are bits, and otherwise values between blanks. A real reads back exactly.
std::string line_of_values(const ModelFile& file, const Point& point);

// With an objective, the first line is "=obj=" and that.
void write_sol(const std::function<std::string(Variable)>& name_of, const Point& point,
               std::optional<Energy> objective, const TextSink& sink);

struct PrintedValues {
  Point values;  // One for each variable. They may be outside their domains.
  std::optional<Energy> objective{};
  Bits is_given{};  // For each variable, if the solution goes by names.
};

// The solutions in qbsolv's output, in a .sol file, in another solver's file, or in lines that each hold bits
// or values. A variable that a file leaves out is 0, unless the model fixes it. Fails unless there is at
// least one.
std::vector<PrintedValues> read_solutions(TextInput& input, const ModelFile& file);
// The best of those. Fails if a value is outside its domain.
Solution read_best_solution(TextInput& input, const ModelFile& file);
// The best of those, as a start. It may be partial, with NaN for each value that is missing: if the variables
// that the file leaves out cannot all be 0, they are open. Its values may be outside their domains. Names
// that the model lacks are dropped with a warning, unless all are such.
Point read_start(TextInput& input, const ModelFile& file, Warnings& warnings);

}  // namespace kiln
