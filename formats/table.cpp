#include "formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/spreadsheet.hpp"

namespace kiln {
namespace {

constexpr std::string_view kBlanks = " \t\f\v";
constexpr std::size_t kNowhere = std::string_view::npos;

// Up to 15 digits, which a double holds exactly.
std::optional<std::int64_t> plain_integer(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  if (text.empty() || text.size() > 15) return std::nullopt;
  std::int64_t value = 0;
  for (const char c : text) {
    if (!is_digit(c)) return std::nullopt;
    value = 10 * value + (c - '0');
  }
  return negative ? -value : value;
}

// Where the quote or the bracket at `start` is closed; `start` itself if there is none.
std::size_t end_of_enclosed(std::string_view text, std::size_t start) {
  if (start >= text.size()) return start;
  if (text[start] == '"' || text[start] == '\'') {
    const std::size_t end = text.find(text[start], start + 1);
    return end == kNowhere ? start : end;
  }
  int depth = 0;
  for (std::size_t at = start; at < text.size(); ++at) {
    depth += text[at] == '(' || text[at] == '{' ? 1 : text[at] == ')' || text[at] == '}' ? -1 : 0;
    if (depth <= 0) return at;
  }
  return text.size();
}

// No-break spaces and stray byte-order marks become blanks, unless they could be grouping digits.
std::string without_odd_spaces(std::string_view text) {
  std::string cleaned;
  while (!text.empty()) {
    std::size_t length = 0;
    for (const std::string_view space :
         {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf", "\xa0", "\x1a"}) {
      if (text.starts_with(space)) length = space.size();
    }
    const std::string_view after = text.substr(length);
    const bool in_number = !cleaned.empty() && is_digit(cleaned.back()) &&
                           std::find_if_not(after.begin(), after.end(), is_digit) - after.begin() == 3;
    if (length == 0 || in_number) {
      length = std::max<std::size_t>(length, 1);
      cleaned += text.substr(0, length);
    } else {
      cleaned += ' ';
    }
    text.remove_prefix(length);
  }
  return cleaned;
}

}  // namespace

std::string_view trim(std::string_view text, std::string_view characters) {
  const std::size_t first = text.find_first_not_of(characters);
  return first == kNowhere ? text.substr(0, 0)
                           : text.substr(first, text.find_last_not_of(characters) + 1 - first);
}

std::vector<std::string_view> split_outside_brackets(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    // A list's square bracket holds nothing together, but its first item may.
    if (at == start || text[at - 1] == ' ' || text[at - 1] == '[') at = end_of_enclosed(text, at);
    if (at < text.size() && separators.find(text[at]) == kNowhere) continue;
    const std::string_view piece = trim(text.substr(start, at - start));
    if (!piece.empty() || separators.find(' ') == kNowhere) pieces.push_back(piece);
    start = at + 1;
  }
  return pieces;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c;
  return lower;
}

void Table::expect_names() {
  constexpr std::size_t kBytesOfTwoLines = 1 << 20;
  expects_names_ = true;
  if (input_.look_ahead(1) != "\t" && input_.look_ahead(3) != "\"\"\t") return;
  // A line that is merely indented has one more tab than the next, or that is indented too.
  const std::string_view start = input_.look_ahead(kBytesOfTwoLines);
  const std::string_view first = start.substr(0, start.find_first_of("\r\n"));
  const std::string_view rest =
      start.substr(std::min(start.find_first_not_of("\r\n", first.size()), start.size()));
  const std::string_view second = rest.substr(0, rest.find_first_of("\r\n"));
  starts_with_tab_corner_ = !second.starts_with('\t') && std::count(first.begin(), first.end(), '\t') ==
                                                             std::count(second.begin(), second.end(), '\t');
}

bool Table::next_row() {
  while (input_.next_line(line_)) {
    split_at_commas_ = may_have_cut_name_ = false;
    text_ = line_;
    if (std::exchange(starts_with_tab_corner_, false)) tabs_of_heading_ = std::ranges::count(line_, '\t');
    if (has_cell_for_each_heading()) {
      fields_.clear();
      split_delimited(line_, '\t');
    } else if (!split_plain() && !split_unusual_line()) {
      continue;
    }
    width_ = fields_.size();
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    if (!fields_.empty()) return true;
  }
  return false;
}

// Below a heading with a tab as its corner, an empty cell keeps its place.
bool Table::has_cell_for_each_heading() const {
  if (tabs_of_heading_ == 0 || std::ranges::count(line_, '\t') != tabs_of_heading_) return false;
  const bool is_heading = fields_.empty();
  return is_heading ||
         (line_.find('#') == kNowhere && (line_.ends_with('\t') || line_.find("\t\t") != kNowhere));
}

// Returns whether the line is a row, rather than a comment or a declaration.
bool Table::split_unusual_line() {
  cleaned_ = without_odd_spaces(line_);
  if (const auto separator = input_.line_number() == 1 ? declared_separator(cleaned_) : std::nullopt) {
    if (std::string_view(",;\t").find(*separator) == kNowhere) declared_separator_ = *separator;
    return false;
  }
  const std::string_view text = trim(cleaned_);
  const std::string_view unquoted = trim(text, "\"");
  const bool has_mark = !unquoted.empty() && comment_marks_.find(unquoted[0]) != kNowhere;
  const std::size_t comment = has_mark ? 0 : start_of_comment(text);
  if (has_mark || unquoted.starts_with('#')) {
    if (on_comment) on_comment(unquoted.substr(1));
    return false;
  }
  if (text.find('\0') != kNowhere) input_.fail("this is binary data, not text");
  text_ = text.substr(0, comment);
  may_have_cut_name_ =
      comment < text.size() && (kBlanks.find(text[comment - 1]) == kNowhere
                                    ? !is_digit(text[comment - 1])
                                    : comment + 1 < text.size() && is_digit(text[comment + 1]));
  split(text_);
  return true;
}

// A # within quotes begins none.
std::size_t Table::start_of_comment(std::string_view text) const {
  for (std::size_t at = text.find('#'); at != kNowhere; at = text.find('#', at + 1)) {
    if (const auto error = error_value_at(text, at))
      input_.fail(
          fmt::format("the cell {} is a spreadsheet's error value, in {}", quote(*error), quote(line_)));
    const bool is_quoted =
        std::ranges::count(text.substr(0, at), '"') % 2 == 1 && text.find('"', at) != kNowhere;
    if (!is_quoted || at == 1) return at;
  }
  return kNowhere;
}

bool Table::has_lost_cell() const {
  return size() == 2 && std::ranges::count(line_, '\t') == 2 &&
         (line_.starts_with('\t') || line_.ends_with('\t'));
}

void Table::split_again_at_blanks() {
  const std::string_view cell = fields_.front();
  fields_.clear();
  split_at_blanks(cell);
}

// The usual line, with nothing but simple numbers and blanks.
bool Table::split_plain() {
  fields_.clear();
  const char* end = line_.data() + line_.size();
  for (const char* at = line_.data(); at < end; ++at) {
    const char* start = at;
    while (at < end && ((*at >= '-' && *at <= '9') || *at == 'e' || *at == '+')) ++at;
    if (at != start) fields_.emplace_back(start, at - start);
    if (at == end) break;
    if (*at != ' ' && *at != '\t') return false;
  }
  return true;
}

bool Table::split_names(std::string_view text) {
  const std::string_view first = text.substr(0, text.find_first_of(" \t,;"));
  const std::string_view rest = trim(text.substr(first.size()));
  const bool has_blanks = text.find(' ') != kNowhere;
  if (!has_blanks || first == "p" || first == "P" ||
      parse_number(trim(first, "\"")).status != ParsedNumber::Status::no_number)
    return false;
  // After a name and a blank, the comma in a number is a decimal one.
  const bool goes_on_with_number =
      static_cast<bool>(parse_number(rest.substr(0, rest.find_first_of(kBlanks))));
  for (const char delimiter : {'\t', ';', ','}) {
    if (text.find(delimiter) == kNowhere ||
        (delimiter == ',' && goes_on_with_number && text[first.size()] == ' '))
      continue;
    split_at_commas_ = delimiter == ',';
    split_delimited(text, delimiter);
    if (delimiter == '\t') std::erase(fields_, "");
    return true;
  }
  return false;
}

bool Table::split_tuples(std::string_view text) {
  const std::size_t second = std::min(text.find_first_of(" \t,;"), text.size());
  if (!trim(text, "\"").starts_with('(') && !trim(text.substr(second), " \t,;\"").starts_with('('))
    return false;
  for (const std::string_view separators : {";", "\t", ",", " "}) {
    fields_ = split_outside_brackets(text, separators);
    split_at_commas_ = separators == ",";
    if (fields_.size() > 1 && split_outside_brackets(fields_[0], " ").size() == 1) break;
  }
  for (std::string_view& field : fields_) field = trim(field, "\"");
  return true;
}

// A comma separates fields unless the row has other separators; then it is a decimal comma.
void Table::split(std::string_view text) {
  fields_.clear();
  if (declared_separator_ != 0) return split_delimited(text, declared_separator_);
  if ((expects_tuples_ && split_tuples(text)) || (expects_names_ && split_names(text))) return;
  std::size_t first_end = text.starts_with('"') ? text.find('"', 1) : 0;
  if (first_end != kNowhere) first_end = text.find_first_of(" \t\f\v;", first_end);
  const std::string_view first = text.substr(0, first_end);
  const std::string_view rest = trim(text.substr(first.size()));
  const std::string_view outside_quotes =
      first.starts_with('"') ? first.substr(std::min(first.size(), first.find('"', 1))) : first;
  const auto commas = std::count(outside_quotes.begin(), outside_quotes.end(), ',');
  const bool is_worded =
      commas == 1 && (first.starts_with('"') || !parse_number(first.substr(0, first.find(','))));
  split_at_commas_ = commas > 1 || is_worded || first.ends_with(',') || rest.starts_with(',') ||
                     (commas == 1 && rest.empty());
  if (split_at_commas_) {
    split_delimited(text.substr(0, text.find_last_not_of("; \t") + 1), ',');
  } else if (rest.starts_with(';')) {
    split_delimited(text, ';');
  } else {
    split_at_blanks(text);
  }
}

void Table::split_delimited(std::string_view text, char delimiter) {
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (at < text.size() && text[at] == '"') quoted = !quoted;
    if (at < text.size() && (quoted || text[at] != delimiter)) continue;
    fields_.push_back(trim(text.substr(start, at - start), " \t\f\v\""));
    start = at + 1;
  }
}

void Table::split_at_blanks(std::string_view text) {
  for (text = trim(text); !text.empty();) {
    const std::string_view word = text.substr(0, text.find_first_of(kBlanks));
    const std::string_view field = trim(word.substr(0, word.find_last_not_of(",;") + 1), "\"");
    if (!field.empty()) fields_.push_back(field);
    text = trim(text.substr(word.size()));
  }
}

bool Table::is_numeric(std::size_t k) const {
  if (k >= size() || fields_[k].empty()) return false;
  return is_digit(fields_[k][0]) || plain_integer(fields_[k]) ||
         parse_number(fields_[k]).status != ParsedNumber::Status::no_number;
}

bool Table::field_is(std::size_t k, std::string_view lower_case_word) const {
  return k < size() && fields_[k].size() == lower_case_word.size() &&
         lower_case(fields_[k]) == lower_case_word;
}

std::string_view Table::filled(std::size_t k, std::string_view what) const {
  if (k >= size() || fields_[k].empty())
    input_.fail(fmt::format("the {} is missing in {}", what, quote(line_)));
  return fields_[k];
}

Energy Table::number(std::size_t k, std::string_view what) const {
  if (const auto value = plain_integer(filled(k, what))) return static_cast<double>(*value);
  const ParsedNumber parsed = parse_number(fields_[k]);
  if (!parsed) input_.fail(fmt::format("the {} {} {}", what, quote(fields_[k]), parsed.fault));
  input_.marks.see(fields_[k]);
  return parsed.value;
}

std::uint64_t Table::whole_number(std::size_t k, std::string_view what) const {
  if (const auto value = k < size() ? plain_integer(fields_[k]) : std::nullopt; value && *value >= 0)
    return *value;
  const Energy value = number(k, what);
  if (value < 0 || value > 1e18)
    input_.fail(fmt::format("the {} {} is out of range", what, quote(fields_[k])));
  if (!value.is_integer())
    input_.fail(fmt::format("the {} {} is not a whole number", what, quote(fields_[k])));
  return static_cast<std::uint64_t>(value.to_integer());
}

}  // namespace kiln
