#pragma once

#include "formats/files/model_solutions.hpp"

// What `qubo explain` and `qubo check` say of a model that a file gives.
namespace kiln {

// Its variables, its objective, and its rows by their kinds, with examples.
std::string model_summary(const ModelFile& file);
// All of it, and how the solution stands to it if there is one.
std::string model_json(const ModelFile& file, const Solution* solution);

struct ModelVerdict {
  std::string text;  // From "objective" on, with a line for each fault.
  bool is_feasible = true;
  bool is_stated_truly = true;  // Whether the objective that was printed with it is its own.
};
ModelVerdict judge(const ModelFile& file, const PrintedValues& printed);

}  // namespace kiln
