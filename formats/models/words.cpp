#include "formats/models/words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/model/integer_model.hpp"

namespace kiln {
namespace {

constexpr double kInfiniteBound = 1e30;
// An Energy holds 31 digits. The rest is room for sums.
constexpr double kLargestExactCoefficient = 1e28;

}  // namespace

void split_into_words(std::string_view line, Words& words) {
  words.clear();
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::size_t start = at;
    while (at < line.size() && !is_blank(line[at])) ++at;
    if (at > start) words.push_back(line.substr(start, at - start));
  }
}

std::vector<Words> first_lines(std::string_view text, std::size_t count, std::string_view comment_marks) {
  std::vector<Words> lines;
  Words words;
  while (!text.empty() && lines.size() < count) {
    const std::size_t length = std::min(text.find_first_of("\r\n"), text.size());
    split_into_words(text.substr(0, length), words);
    text.remove_prefix(std::min(length + 1, text.size()));
    if (!words.empty() && comment_marks.find(words[0][0]) == std::string_view::npos) lines.push_back(words);
  }
  return lines;
}

bool is_word(std::string_view text, std::string_view lower_case_word) {
  return std::equal(text.begin(), text.end(), lower_case_word.begin(), lower_case_word.end(),
                    [](char c, char lower) { return (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) == lower; });
}

Energy number_in(const TextInput& input, std::string_view word, std::string_view what) {
  const ParsedNumber number = parse_number(word);
  if (!number) input.fail(fmt::format("the {} {} {}", what, quote(word), number.fault));
  return number.value;
}

Energy exact_number_in(const TextInput& input, std::string_view word, std::string_view what) {
  const Energy number = number_in(input, word, what);
  if (std::abs(number.value()) > kLargestExactCoefficient)
    input.fail(fmt::format("the {} {} has more than the limit of 28 digits", what, quote(word)));
  return number;
}

std::uint64_t count_in(const TextInput& input, std::string_view word, std::string_view what) {
  const std::optional<std::uint64_t> count = parse_count(word);
  if (!count) input.fail(fmt::format("the {} {} is not a whole number from 0 up", what, quote(word)));
  return *count;
}

std::optional<Energy> parse_bound(std::string_view word) {
  const double infinity = word.starts_with('-') ? -kInfinity : kInfinity;
  if (const ParsedNumber number = parse_number(word))
    return std::abs(number.value.value()) < kInfiniteBound ? number.value : infinity;
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  // QPLIB rounds the largest double upwards, so that it no longer fits in one.
  const bool overflows =
      word.starts_with("1.79769313486") && word.size() > 5 && is_word(word.substr(word.size() - 5), "e+308");
  if (overflows || is_word(word, "inf") || is_word(word, "infinity")) return infinity;
  return std::nullopt;
}

}  // namespace kiln
