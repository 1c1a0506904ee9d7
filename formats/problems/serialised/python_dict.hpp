#pragma once

#include "formats/problems/format.hpp"

// A dict {(u, v): weight} as Python prints it. Also what dimod and PyQUBO print for to_qubo, to_ising and a
// BinaryQuadraticModel.
namespace kiln {

bool starts_as_python_dict(const Preview& preview);
QuboFile read_python_dict(const Reading& reading);
void write_python_dict(const Writing& writing);

}  // namespace kiln
