#pragma once

#include "engine/model/mixed/mixed_model.hpp"
#include "formats/text_input.hpp"

// The words by which LP and MPS files name their logical constraints.
namespace kiln {

// For S1 and S2.
std::optional<std::size_t> type_of_set(std::string_view word);

// For AND, OR, MIN, MAX and ABS. Fails for any other word, which it names.
GeneralConstraint::Function general_function_in(const TextInput& input, std::string_view word);

}  // namespace kiln
