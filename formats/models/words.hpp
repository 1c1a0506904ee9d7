#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "formats/text_input.hpp"

// The model formats split their lines at blanks alone, since their names may hold commas, quotes and #.
namespace kiln {

using Words = std::vector<std::string_view>;

inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

void split_into_words(std::string_view line, Words& words);
// The words of the first lines that have any, leaving out lines that begin with one of the marks.
std::vector<Words> first_lines(std::string_view text, std::size_t count, std::string_view comment_marks);

// Whether the text is this word, in any case.
bool is_word(std::string_view text, std::string_view lower_case_word);

// These fail, naming the line and `what` the word is.
Energy number_in(const TextInput& input, std::string_view word, std::string_view what);
// Also refuses an integer so long that sums with it would round.
Energy exact_number_in(const TextInput& input, std::string_view word, std::string_view what);
std::uint64_t count_in(const TextInput& input, std::string_view word, std::string_view what);

// As a bound: a number, or infinity as a word or as a number from 1e30 on. Nothing for any other word.
std::optional<Energy> parse_bound(std::string_view word);

}  // namespace kiln
