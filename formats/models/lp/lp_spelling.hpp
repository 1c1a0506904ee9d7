#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>

// What must be known of an LP file's text before it can be split into tokens.
namespace kiln {

// A model that was pasted from a web page or a paper has typeset blanks, minus signs and relations. This puts
// plain ones in their place. It leaves alone comments, the brackets of a name, and a sign within a word.
std::string with_plain_symbols(std::string_view line);

using NameSet = std::set<std::string, std::less<>>;

// Gurobi writes a name such as ship_A-B as it is, and relies on the blanks around its operators. Others write
// x-y for a difference. Only a list of integers can tell the two apart, so this gives the words of those
// lists that have a sign within them. `is_list_heading` says whether a line begins such a list.
NameSet declared_names_with_signs(std::string_view text,
                                  const std::function<bool(std::string_view)>& is_list_heading);

}  // namespace kiln
