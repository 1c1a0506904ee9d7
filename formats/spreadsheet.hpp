#pragma once

#include <optional>
#include <string_view>

// What spreadsheets put into the text files that they save.
namespace kiln {

// The error value, such as #N/A or #DIV/0!, if the line has a cell that is one at `at`.
std::optional<std::string_view> error_value_at(std::string_view line, std::size_t at);

// The separator that a first line such as "sep=;" declares.
std::optional<char> declared_separator(std::string_view line);

}  // namespace kiln
