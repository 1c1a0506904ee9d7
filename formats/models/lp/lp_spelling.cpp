#include "formats/models/lp/lp_spelling.hpp"

#include <algorithm>

#include "formats/models/words.hpp"

namespace kiln {
namespace {

struct TypesetSymbol {
  std::string_view typeset;
  std::string_view plain;
  bool may_be_in_name = false;
};

constexpr TypesetSymbol kTypesetSymbols[] = {
    {"\u00a0", " "},         // No-break space.
    {"\u2002", " "},         // En space.
    {"\u2003", " "},         // Em space.
    {"\u2007", " "},         // Figure space.
    {"\u2009", " "},         // Thin space.
    {"\u202f", " "},         // Narrow no-break space.
    {"\u3000", " "},         // Ideographic space.
    {"\u200b", ""},          // Zero-width space.
    {"\u2212", "-", true},   // Minus sign.
    {"\u2013", "-", true},   // En dash.
    {"\u2264", "<=", true},  // Less than or equal to.
    {"\u2265", ">=", true},  // Greater than or equal to.
};

}  // namespace

std::string with_plain_symbols(std::string_view line) {
  std::string plain;
  std::size_t depth = 0;  // Of the brackets in a name, as in x[1].
  while (!line.empty() && line[0] != '\\') {
    const bool is_in_word = !plain.empty() && !is_blank(plain.back());
    const auto* symbol = std::ranges::find_if(kTypesetSymbols, [&](const TypesetSymbol& each) {
      return line.starts_with(each.typeset) && !(each.may_be_in_name && is_in_word);
    });
    if (symbol != std::end(kTypesetSymbols) && depth == 0) {
      plain += symbol->plain;
      line.remove_prefix(symbol->typeset.size());
      continue;
    }
    if (line[0] == '[' && is_in_word && plain.back() != '+' && plain.back() != '-') ++depth;
    if (line[0] == ']' && depth > 0) --depth;
    if (is_blank(line[0])) depth = 0;
    plain += line[0];
    line.remove_prefix(1);
  }
  return plain.append(line);
}

NameSet declared_names_with_signs(std::string_view text,
                                  const std::function<bool(std::string_view)>& is_list_heading) {
  NameSet names;
  Words words;
  for (bool is_in_list = false; !text.empty();) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    split_into_words(line.substr(0, line.find('\\')), words);
    is_in_list |= words.size() == 1 && is_list_heading(words[0]);
    // Bounds may follow a list, and each has a relation.
    if (!is_in_list || line.find_first_of("<>=") != std::string_view::npos) continue;
    for (const std::string_view word : words) {
      if (word.find_first_of("+-", 1) != std::string_view::npos && !is_word(word, "semi-continuous"))
        names.emplace(word);
    }
  }
  return names;
}

}  // namespace kiln
