#pragma once

#include "formats/problems/format.hpp"

// The matrix Q of the energy x'Qx, in the Matrix Market exchange format.
namespace kiln {

QuboFile read_matrix_market(const Reading& reading);
void write_matrix_market(const Writing& writing);
bool starts_as_matrix_market(const Preview& preview);

}  // namespace kiln
