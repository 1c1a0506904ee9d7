#pragma once

#include <optional>

#include "formats/models/model_format.hpp"

namespace kiln {

// For whoever gives a model where only a QUBO will do.
std::string describe_model_format(const ModelFormat& format);

// If the input is in a well-known format that Kiln does not read: which, and what to do instead.
std::optional<std::string> describe_foreign_format(const Preview& preview);

}  // namespace kiln
