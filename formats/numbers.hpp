#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/qubo/energy.hpp"

namespace kiln {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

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

// Watches a file's numbers for both 2,5 and 1.000, where the point could be a thousands mark.
class DecimalMarks {
 public:
  void see(std::string_view number);
  [[nodiscard]] bool are_mixed() const { return has_comma_ && has_doubtful_point_; }

 private:
  bool has_comma_ = false;
  bool has_doubtful_point_ = false;
};

// A whole number in plain digits, as counts and sizes are written.
std::optional<std::uint64_t> parse_count(std::string_view text);

// Whether this is an integer of at most 31 digits, which is read and written digit for digit.
bool is_exact_integer(Energy weight);
// The shortest text that reads back to the same weight.
std::string format_weight(Energy weight, bool allow_exponent = true);
// For messages: an integer in full, and a fraction without the noise in its last digits.
std::string format_briefly(Energy value);
// "%8.5f", with every digit of a large integer.
std::string format_energy(Energy energy);

}  // namespace kiln
