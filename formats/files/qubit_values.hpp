#pragma once

#include <vector>

#include "formats/text_input.hpp"

namespace kiln {

// A number for each qubit, such as its flux bias; 0 for those that the file leaves out. The file has rows of
// a qubit and its value, or one value to a row for all qubits in turn. It may also be a list in JSON, as
// Ocean takes.
std::vector<double> read_qubit_values(TextInput& input, Warnings& warnings);

}  // namespace kiln
