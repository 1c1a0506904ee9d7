#pragma once

#include "formats/models/model_format.hpp"

// MPS, fixed or free, with the sections for quadratic terms that CPLEX and Gurobi write.
namespace kiln {

bool starts_as_mps(std::string_view start);
ModelFile read_mps(const ModelReading& reading);
// In the free form.
void write_mps(const ModelFile& file, const TextSink& sink);

}  // namespace kiln
