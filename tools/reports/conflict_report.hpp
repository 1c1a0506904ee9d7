#pragma once

#include "engine/analysis/conflict.hpp"
#include "formats/models/model_file.hpp"

namespace kiln {

// What `qubo conflict` prints of a conflict: as text, as JSON, and as a model with the rows' names.
std::string conflict_text(const ModelFile& file, const Conflict& conflict);
std::string conflict_json(const ModelFile& file, const Conflict& conflict);
ModelFile conflict_file(const ModelFile& file, const Conflict& conflict);

// A sentence that says why there is no conflict, or why it may not be minimal. It is empty for a minimal one.
std::string remark_on(const Conflict& conflict);

}  // namespace kiln
