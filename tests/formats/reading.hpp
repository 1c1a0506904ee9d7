#pragma once

#include "formats/problems/format.hpp"
#include "tests/support.hpp"

namespace kiln {

struct ReadBack {
  explicit ReadBack(const std::string& text, const ReadSettings& settings = {}) {
    TextInput input = TextInput::from_text(text, "f");
    Warnings found;
    problem = read_problem(input, settings, found);
    for (const std::string& message : found.messages()) warnings += message + "\n";
  }

  QuboFile problem;
  std::string warnings;
};

inline std::string written(const QuboFile& problem, std::string_view format) {
  std::string text;
  Warnings warnings;
  format_named(format).write({problem, [&](std::string_view piece) { text += piece; }, warnings});
  return text;
}

inline ReadSettings in_format(std::string_view name) { return {&format_named(name), {}, 0}; }

inline std::string reading_error(const std::string& text, const ReadSettings& settings = {}) {
  return error_of([&] { return ReadBack(text, settings); });
}

}  // namespace kiln
