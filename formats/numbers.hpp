#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/model/energy.hpp"

namespace kiln {

struct ParsedNumber {
  enum class Status { ok, no_number, bad_number };

  Status status = Status::no_number;
  Energy value;
  std::string_view fault = "is not a number";  // Completes a sentence about the text.

  explicit operator bool() const { return status == Status::ok; }
};

// Reads a number as people and programs write it. Integers stay exact. A bad number is one that was meant
// as a number but is infinite, ambiguous or mangled.
ParsedNumber parse_number(std::string_view text);

// Whether this is an integer of at most 31 digits, which is read and written digit for digit.
bool is_exact_integer(Energy weight);
// The shortest text that reads back to the same weight.
std::string format_weight(Energy weight, bool allow_exponent = true);
// "%8.5f", with every digit of a large integer.
std::string format_energy(Energy energy);

}  // namespace kiln
