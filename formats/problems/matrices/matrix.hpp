#pragma once

#include "formats/problems/format.hpp"

// The matrix Q of the energy x'Qx, as a spreadsheet or NumPy saves it.
namespace kiln {

bool starts_as_dense_matrix(const Preview& preview);
QuboFile read_dense_matrix(const Reading& reading);
void write_dense_matrix(const Writing& writing);

}  // namespace kiln
