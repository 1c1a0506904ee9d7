#pragma once

#include <functional>
#include <string>

#include "formats/text_input.hpp"

namespace kiln {

// Unicode can write a letter with an accent as one character or as two, and macOS prefers two. Such names
// look the same, but are different variables. This warns of a pair that seems to be so.
void warn_of_lookalike_names(std::size_t count, const std::function<std::string_view(std::size_t)>& name_of,
                             const TextInput& input, Warnings& warnings);

}  // namespace kiln
