#include "formats/models/logical_words.hpp"

#include "formats/models/words.hpp"
#include "formats/table.hpp"

namespace kiln {

std::optional<std::size_t> type_of_set(std::string_view word) {
  if (is_word(word, "s1")) return 1;
  return is_word(word, "s2") ? std::optional<std::size_t>(2) : std::nullopt;
}

GeneralConstraint::Function general_function_in(const TextInput& input, std::string_view word) {
  for (std::size_t k = 0; k < std::size(GeneralConstraint::kNames); ++k) {
    if (is_word(word, lower_case(GeneralConstraint::kNames[k])))
      return static_cast<GeneralConstraint::Function>(k);
  }
  input.fail("the general constraint " + quote(word) +
             " is not supported; only AND, OR, MIN, MAX and ABS are");
}

}  // namespace kiln
