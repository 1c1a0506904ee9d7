#pragma once

#include "formats/problems/format.hpp"

// The matrix Q of the energy x'Qx, as numpy.save writes it: a mark, a Python dict that describes the array,
// and its cells.
namespace kiln {

bool starts_as_npy(const Preview& preview);
QuboFile read_npy(const Reading& reading);
void write_npy(const Writing& writing);

}  // namespace kiln
