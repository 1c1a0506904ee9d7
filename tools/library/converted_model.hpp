#pragma once

#include <optional>

#include "formats/files/value_map.hpp"
#include "formats/models/model_file.hpp"

namespace kiln {

// The user's choices for turning a model into a QUBO.
struct Conversion {
  std::optional<double> penalty{};
  std::optional<double> step{};  // Of the grid for real variables.
};

// A model as a QUBO whose own objective is the model's, wherever no row is violated.
struct ConvertedModel {
  QuboFile problem;
  std::vector<VariableInBits> variables;
  std::string description;  // Its bits and its penalties, in one line.
};

// Without a penalty, a short search looks for a feasible solution, since that allows smaller safe ones.
// Throws InputError if the model has no such QUBO.
ConvertedModel convert_model(const ModelFile& file, const Conversion& conversion, Warnings& warnings);

}  // namespace kiln
