#include "formats/models/lp/lp_tokens.hpp"

#include <algorithm>
#include <array>

#include "formats/models/words.hpp"

namespace kiln {
namespace {

constexpr std::array<bool, 256> kEndsLpName = [] {
  std::array<bool, 256> ends{};
  for (const char c : std::string_view(" \t\f\v+-*^<>=:[]\\")) ends[static_cast<unsigned char>(c)] = true;
  return ends;
}();

// The e of "3 e" or "3e + x" is a variable, and only one before digits is an exponent.
std::size_t lp_number_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size() && (is_digit(text[length]) || text[length] == '.')) ++length;
  if (length == text.size() || (text[length] != 'e' && text[length] != 'E')) return length;
  std::size_t end = length + 1;
  if (end < text.size() && (text[end] == '+' || text[end] == '-')) ++end;
  const std::size_t first_digit = end;
  while (end < text.size() && is_digit(text[end])) ++end;
  return end > first_digit ? end : length;
}

// Gurobi's names have indices in brackets, as in x[1,-2]. Within those, only a blank ends the name.
std::size_t lp_name_length(std::string_view text) {
  std::size_t length = 0;
  for (std::size_t depth = 0; length < text.size(); ++length) {
    const char c = text[length];
    if (c == '[') {
      ++depth;
    } else if (depth > 0 && !is_blank(c)) {
      depth -= c == ']' ? 1 : 0;
    } else if (kEndsLpName[static_cast<unsigned char>(c)]) {
      break;
    }
  }
  return length;
}

}  // namespace

std::size_t LpTokens::name_length(std::string_view text) {
  const std::size_t length = lp_name_length(text);
  if (length == text.size() || (text[length] != '-' && text[length] != '+')) return length;
  // No name is longer in the programs that write such names.
  constexpr std::size_t kLongestName = 255;
  const std::string_view start = text.substr(0, kLongestName + 1);
  const std::string_view word = start.substr(0, start.find_first_of(" \t:<>=^*\\"));
  if (tokens_.empty() && text.substr(word.size()).starts_with(':')) return word.size();
  if (!names_with_signs_)
    names_with_signs_ = declared_names_with_signs(input_.look_ahead(SIZE_MAX), is_list_heading_);
  return names_with_signs_->contains(word) ? word.size() : length;
}

LpToken LpTokens::first_token(std::string_view text) {
  using Kind = LpToken::Kind;
  const auto token = [&](Kind kind, std::size_t length = 1) { return LpToken{kind, text.substr(0, length)}; };
  const char second = text.size() > 1 ? text[1] : '\0';
  switch (text[0]) {
    case '+':
      return token(Kind::plus);
    case '-':
      return second == '>' ? token(Kind::arrow, 2) : token(Kind::minus);
    case '<':
      return text.starts_with("<->") ? token(Kind::arrow, 3) : token(Kind::at_most, second == '=' ? 2 : 1);
    case '>':
      return token(Kind::at_least, second == '=' ? 2 : 1);
    case '=':
      if (second == '<' || second == '>') return token(second == '<' ? Kind::at_most : Kind::at_least, 2);
      return token(Kind::equals, second == '=' ? 2 : 1);
    case ':':
      return token(Kind::colon);
    case '*':
      return token(Kind::times);
    case '^':
      return token(Kind::power);
    case '/':
      return token(Kind::divide);
    case '[':
      return token(Kind::open_bracket);
    case ']':
      return token(Kind::close_bracket);
    default:
      break;
  }
  if (is_digit(text[0]) || text[0] == '.') {
    // Only a row's name can begin with a digit, and the colon tells it.
    const std::size_t length = lp_name_length(text);
    const bool is_label = length < text.size() && text[length] == ':';
    return is_label ? token(Kind::name, length) : token(Kind::number, lp_number_length(text));
  }
  if (text[0] == ',' && allows_commas_) return token(Kind::comma);
  const LpToken name = token(Kind::name, name_length(text));
  if (name.text == ";" || (name.text.ends_with(';') && !allows_semicolons_))
    input_.fail("a ';' ends a statement as in lp_solve's format, which is not read; write CPLEX LP or MPS");
  if (text[0] == ',') input_.fail("a comma is neither a decimal point nor the start of a name");
  return name;
}

void LpTokens::read_line() {
  tokens_.clear();
  next_ = 0;
  for (std::string_view line; tokens_.empty() && input_.next_line(line);) {
    const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
    std::ranges::all_of(line, is_ascii) ? line_.assign(line) : line_ = with_plain_symbols(line);
    line = line_;
    is_indented_ = !line.empty() && is_blank(line[0]);
    while (!line.empty() && line[0] != '\\') {
      if (!is_blank(line[0])) tokens_.push_back(first_token(line));
      line.remove_prefix(is_blank(line[0]) ? 1 : tokens_.back().text.size());
    }
    if (!line.empty()) on_comment_(line.substr(1));
  }
  if (tokens_.empty()) tokens_.emplace_back();
}

}  // namespace kiln
