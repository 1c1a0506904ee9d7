#pragma once

#include <string>
#include <vector>

#include "formats/text_input.hpp"

// The solution files of other solvers that are more than a name and a value on each line: those of HiGHS,
// CBC, CPLEX, GLPK and Xpress, and Gurobi's JSON.
namespace kiln {

struct ListedValue {
  std::string name;  // Empty if the values go by position, in which case every variable has one.
  std::string value;
};
using ListedSolution = std::vector<ListedValue>;

// Empty if the text is in none of those forms. Fails if it is in one, but holds no solution, is cut short, or
// has rounded a value.
std::vector<ListedSolution> read_foreign_solutions(std::string_view text, const TextInput& input);

}  // namespace kiln
