#include "formats/problems/serialised/python_literal.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "formats/json.hpp"
#include "formats/json_input.hpp"
#include "formats/numbers.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

constexpr int kDeepestTuple = 16;
constexpr std::size_t kLongestPythonText = 256 << 20;

bool starts_identifier(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

void append_utf8(std::string& text, std::uint32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr unsigned kFirstByte[] = {0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(kFirstByte[more] | code >> (6 * more));
  for (int left = more - 1; left >= 0; --left) text += static_cast<char>(0x80 | (code >> (6 * left) & 0x3f));
}

std::string literal_of(const Json& value) {
  if (!value.is_array()) return value.dump();
  std::vector<std::string> items;
  for (const Json& item : value) items.push_back(literal_of(item));
  return fmt::format("({}{})", fmt::join(items, ", "), items.size() == 1 ? "," : "");
}

}  // namespace

std::string read_python_text(TextInput& input, const std::function<void(std::string_view)>& on_comment) {
  std::string text;
  for (std::string_view line; input.peek() == '#' && input.next_line(line); text += '\n')
    on_comment(trim(line, " \t#"));
  return text + input.rest(kLongestPythonText);
}

std::optional<PythonScanner::Key> tuple_in(std::string_view text) {
  if (!text.starts_with('(')) return std::nullopt;
  const TextInput nowhere = TextInput::from_text("");
  PythonScanner scanner(text, nowhere);
  try {
    PythonScanner::Key tuple = scanner.key();
    if (scanner.is_done()) return tuple;
  } catch (const InputError&) {
    // It is some other text in brackets.
  }
  return std::nullopt;
}

std::string python_literal(const std::string& label) {
  return label.starts_with('[') ? literal_of(Json::parse(label)) : label;
}

void PythonScanner::skip_space() {
  for (;;) {
    at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size());
    if (at_ == text_.size() || text_[at_] != '#') return;
    at_ = std::min(text_.find_first_of("\r\n", at_), text_.size());
  }
}

bool PythonScanner::is_at(std::string_view piece) {
  skip_space();
  return text_.substr(at_).starts_with(piece);
}

bool PythonScanner::is_done() {
  skip_space();
  return at_ == text_.size();
}

bool PythonScanner::take(std::string_view piece) {
  if (!is_at(piece)) return false;
  at_ += piece.size();
  return true;
}

void PythonScanner::expect(std::string_view piece) {
  if (!take(piece)) fail(quote(piece));
}

void PythonScanner::fail(std::string_view expected) {
  const std::string found = is_done() ? "the end; the file may have been cut short"
                                      : quote(text_.substr(at_, text_.find_first_of("\r\n", at_) - at_));
  throw InputError(fmt::format("{}, line {}: expected {}, not {}", input_.name(),
                               1 + std::count(text_.begin(), text_.begin() + at_, '\n'), expected, found));
}

// Letters and digits, and these marks.
std::string_view PythonScanner::take_while(std::string_view marks) {
  const std::size_t start = at_;
  while (at_ < text_.size() && (starts_identifier(text_[at_]) || (text_[at_] >= '0' && text_[at_] <= '9') ||
                                marks.find(text_[at_]) != std::string_view::npos))
    ++at_;
  return text_.substr(start, at_ - start);
}

std::string_view PythonScanner::take_name() {
  return !is_done() && starts_identifier(text_[at_]) ? take_while(".") : "";
}

bool PythonScanner::take_numpy_type() {
  if (!is_at("np.") && !is_at("numpy.")) return false;
  take_name();
  expect("(");
  return true;
}

Energy PythonScanner::number() {
  const bool is_wrapped = take_numpy_type();
  skip_space();
  const std::size_t start = at_;
  const ParsedNumber parsed = parse_number(take_while("+-."));
  if (!parsed) {
    at_ = start;
    fail("a finite number");
  }
  if (is_wrapped) expect(")");
  return parsed.value;
}

void PythonScanner::append_escape(std::string& value) {
  constexpr std::string_view kLetters = "\\'\"nrt";
  constexpr std::string_view kMeanings = "\\'\"\n\r\t";
  const char letter = at_ < text_.size() ? text_[at_++] : '\0';
  if (const std::size_t known = kLetters.find(letter); known != std::string_view::npos) {
    value += kMeanings[known];
    return;
  }
  const std::size_t length = letter == 'x' ? 2 : letter == 'u' ? 4 : letter == 'U' ? 8 : 0;
  const std::string_view digits = text_.substr(at_, length);
  std::uint32_t code = 0;
  const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr;
  if (length == 0 || end != digits.data() + length || code > 0x10ffff) fail("an escape that Python prints");
  at_ += length;
  append_utf8(value, code);
}

std::string PythonScanner::string() {
  if (!is_at("'") && !is_at("\"")) fail("a string");
  const char mark = text_[at_++];
  std::string value;
  for (;;) {
    if (at_ == text_.size() || text_[at_] == '\n') fail("the end of the string");
    const char c = text_[at_++];
    if (c == mark) return value;
    if (c == '\\') {
      append_escape(value);
    } else {
      value += c;
    }
  }
}

PythonScanner::Key PythonScanner::key(int depth) {
  if (depth == kDeepestTuple) fail("a label that is nested less deeply");
  if (take_numpy_type()) {
    Key wrapped = key(depth + 1);
    expect(")");
    return wrapped;
  }
  if (is_at("'") || is_at("\"")) return {json_string(string()), {}};
  if (!take("(")) return {format_weight(number()), {}};
  Key tuple;
  while (!take(")")) {
    tuple.items.push_back(key(depth + 1).label);
    if (!is_at(")")) expect(",");
  }
  tuple.label = fmt::format("[{}]", fmt::join(tuple.items, ","));
  return tuple;
}

}  // namespace kiln
