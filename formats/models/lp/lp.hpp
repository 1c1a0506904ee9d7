#pragma once

#include "formats/models/model_format.hpp"

// The LP format of CPLEX, with the habits of the other programs that write it.
namespace kiln {

bool starts_as_lp(std::string_view start);
ModelFile read_lp(const ModelReading& reading);

// A reader numbers the variables as it meets them. So this lists them all in the objective, if need be with a
// coefficient of 0, and their order is kept.
void write_lp(const ModelFile& file, const TextSink& sink);
// Without those zeros.
void write_lp_in_any_order(const ModelFile& file, const TextSink& sink);

}  // namespace kiln
