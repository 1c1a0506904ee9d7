#include "tools/frobenius/semigroup/generator_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/spreadsheet.hpp"
#include "formats/table.hpp"
#include "tools/frobenius/semigroup/ampl_data.hpp"

namespace kiln {
namespace {

using Line = BigVector;

// Beyond this, a number with a point or an exponent has usually lost digits on its way through a double.
constexpr double kLargestInOtherForms = 1e18;

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  for (std::size_t start = text.find_first_not_of(separators); start != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, start);
    pieces.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return pieces;
}

// Notices where the commas of a list could be thousands marks, as in 1,201 1,319.
class CommaCheck {
 public:
  void see(std::string_view word, const std::vector<std::string_view>& groups) {
    words_ += groups.empty() ? 0 : 1;
    const auto is_thousands = [](std::string_view group) { return group.size() == 3 && parse_count(group); };
    if (groups.size() < 2 || groups[0].size() > 3 ||
        !std::all_of(groups.begin() + 1, groups.end(), is_thousands))
      return;
    // With 1 among the generators there would be nothing to ask.
    if (doubtful_.empty() || groups[0] == "1") doubtful_ = word;
  }

  void finish(const std::string& where, Warnings& warnings) const {
    if (doubtful_.empty() || words_ < 2) return;
    const std::string cause = "the comma in " + quote(doubtful_) + " could be a thousands mark";
    if (doubtful_.starts_with("1,"))
      throw InputError(where + ": " + cause + "; write numbers without one, or put a blank after each comma");
    warnings.add(cause + ", but is taken to separate two generators", where);
  }

 private:
  std::size_t words_ = 0;
  std::string doubtful_;
};

Line parse_line(std::string_view text, CommaCheck& commas) {
  const std::string plain = with_plain_blanks(text);
  Line generators;
  for (const std::string_view word : split(plain, " \t\r\n\f\x1a;<>[](){}\"")) {
    const std::vector<std::string_view> groups = split(word, ",");
    commas.see(trim(word, ","), groups);
    for (const std::string_view group : groups)
      generators.push_back(parse_natural_number(group, "the generator"));
  }
  return generators;
}

bool counts_up(const Line& numbers, Integer first) {
  return std::all_of(numbers.begin(), numbers.end(), [&](const BigInt& number) { return number == first++; });
}

// Takes away pandas' heading 0, 1, 2 and its index, or R's. As generators, either would have a 1 in it.
bool strip_margins(std::vector<Line>& lines, bool has_corner) {
  const bool has_heading = lines.size() > 1 && counts_up(lines[0], 0) &&
                           (has_corner || lines[0].size() > 1 || lines[1].size() == 2);
  const auto body = lines.begin() + (has_heading ? 1 : 0);
  const std::size_t width = has_heading ? lines[0].size() + 1 : 2;
  Line index;
  for (auto line = body; line != lines.end(); ++line)
    index.push_back(line->size() == width ? line->front() : -1);
  const bool has_index = (has_heading || index.size() > 1) && (counts_up(index, 0) || counts_up(index, 1));
  for (auto line = body; has_index && line != lines.end(); ++line) line->erase(line->begin());
  lines.erase(lines.begin(), body);
  return has_heading || has_index;
}

BigVector joined(const std::vector<Line>& lines, const std::string& where, Warnings& warnings) {
  BigVector generators;
  for (const Line& line : lines) generators.insert(generators.end(), line.begin(), line.end());
  for (std::size_t k = 1; k < generators.size(); ++k) {
    if (generators[k - 1] == 1 && generators[k] >= 100 && generators[k] < 1000)
      warnings.add(fmt::format("1 and {0} are taken as two generators, not as 1{0}", generators[k]), where);
  }
  return generators;
}

}  // namespace

std::string with_plain_blanks(std::string_view text) {
  std::string plain(text);
  for (const std::string_view mark : {"\xe2\x9f\xa8", "\xe2\x9f\xa9", "\xe2\x8c\xa9", "\xe2\x8c\xaa",
                                      "\xe3\x80\x88", "\xe3\x80\x89", "\xc2\xa0"}) {
    for (std::size_t at = plain.find(mark); at != std::string::npos; at = plain.find(mark, at))
      plain.replace(at, mark.size(), mark.size(), ' ');
  }
  return plain;
}

std::optional<BigInt> parse_whole_number(std::string_view word) {
  const std::string_view digits = word.substr(word.starts_with('-') || word.starts_with('+') ? 1 : 0);
  if (!digits.empty() && std::ranges::all_of(digits, is_digit))
    return word[0] == '-' ? -from_decimal(digits) : from_decimal(digits);
  const ParsedNumber number = parse_number(word);
  if (!number || number.value > kLargestInOtherForms || number.value < -kLargestInOtherForms ||
      !number.value.is_integer())
    return std::nullopt;
  return to_big(number.value.to_integer());
}

BigInt parse_natural_number(std::string_view word, std::string_view what) {
  const auto fail = [&](std::string_view cause) {
    return InputError(fmt::format("{} {} {}", what, quote(word), cause));
  };
  const std::optional<BigInt> whole = parse_whole_number(word);
  if (!whole) {
    const ParsedNumber number = parse_number(word);
    if (!number) throw fail(number.fault);
    if (number.value < 0) throw fail("is negative");
    throw fail(number.value > kLargestInOtherForms
                   ? "may have been rounded; write a number above 10^18 in all its digits"
                   : "is not a whole number");
  }
  if (*whole < 0) throw fail("is negative");
  if ((word.size() == 3 && word[0] == '0') || (word.size() > 4 && word[word.size() - 4] == '.'))
    throw fail("looks like part of a number with a thousands mark; write numbers without one");
  return *whole;
}

BigVector parse_generators(const std::vector<std::string>& arguments, Warnings& warnings) {
  CommaCheck commas;
  std::vector<Line> lines;
  lines.reserve(arguments.size());
  for (const std::string& argument : arguments) lines.push_back(parse_line(argument, commas));
  commas.finish("the arguments", warnings);
  return joined(lines, "the arguments", warnings);
}

GeneratorFile read_generators(TextInput& input, Warnings& warnings) {
  if (is_ampl_data(input)) return read_ampl_data(input, warnings);
  CommaCheck commas;
  std::vector<Line> lines;
  std::size_t count = 0;
  bool has_corner = false;
  bool has_title = false;
  for (std::string_view text; input.next_line(text);) {
    const std::size_t comment = text.find('#');
    if (const auto error = comment == std::string_view::npos ? std::nullopt : error_value_at(text, comment))
      input.fail(fmt::format("a spreadsheet has put the error {} in place of a generator", *error));
    text = text.substr(0, comment);
    if (lines.empty()) has_corner = text.find_first_of(",;\t") == 0;
    if (lines.empty() && !has_title && text.find_first_of("0123456789") == std::string_view::npos &&
        lower_case(text).find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos) {
      warnings.add("a line above the generators is skipped", input.place());
      has_title = true;
      continue;
    }
    try {
      lines.push_back(parse_line(text, commas));
    } catch (const InputError& error) {
      input.fail(error.what());
    }
    // An index doubles the numbers.
    if ((count += lines.back().size()) > 2 * kMostGenerators + 1)
      input.fail(fmt::format("more generators than the limit of {}", kMostGenerators));
    if (lines.back().empty()) lines.pop_back();
  }
  if (strip_margins(lines, has_corner)) {
    warnings.add("numbers that count the rows or columns are left out", input.name());
  } else {
    commas.finish(input.name(), warnings);
  }
  BigVector generators = joined(lines, input.name(), warnings);
  if (lines.size() > 1 && lines[0] == Line{BigInt(generators.size() - 1)})
    warnings.add("the first line is taken as a generator; if it counts them, put a # before it",
                 input.name());
  if (std::count_if(lines.begin(), lines.end(), [](const Line& line) { return line.size() > 1; }) > 1)
    warnings.add("all lines are taken as the generators of one semigroup", input.name());
  return {std::move(generators)};
}

}  // namespace kiln
