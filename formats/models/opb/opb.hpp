#pragma once

#include "formats/models/model_format.hpp"

// The format of the pseudo-Boolean competitions (Roussel and Manquinho): sums of products of literals, each
// statement ending with a semicolon.
namespace kiln {

bool starts_as_opb(std::string_view start);
ModelFile read_opb(const ModelReading& reading);
void write_opb(const ModelFile& file, const TextSink& sink);

}  // namespace kiln
