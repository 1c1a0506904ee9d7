#pragma once

#include <string>
#include <string_view>

namespace kiln {

// Feeds the bytes to the parsers of one target: qubo, formats, lists, json, solutions, generators, or the
// name of a model format.
// Returns whether any accepted them. Refusing is fine; any other exception or a crash is a bug.
bool run_fuzz_target(std::string_view target, const std::string& bytes);

}  // namespace kiln
