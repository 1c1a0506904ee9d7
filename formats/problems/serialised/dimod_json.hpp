#pragma once

#include "formats/problems/format.hpp"

// What dimod's BinaryQuadraticModel.to_serializable gives, saved as JSON.
namespace kiln {

bool starts_as_dimod_json(const Preview& preview);
QuboFile read_dimod_json(const Reading& reading);
void write_dimod_json(const Writing& writing);

}  // namespace kiln
