#pragma once

#include <functional>
#include <string>
#include <unordered_set>
#include <vector>

#include "formats/problems/problem.hpp"

// A name that is fine in one format can be a keyword, a number or two words in another. A writer then uses a
// stand-in, and puts the true name in a comment, from which Kiln's readers take it back:
//
//   renamed variable x_1 x%5B1%5D
namespace kiln {

// Percent-encoded, so that it is one word of plain ASCII, which no reader of comments takes for its own.
std::string escaped_name(std::string_view name);
// Fails, naming the line, unless the word is what escaped_name makes of a name without line breaks.
std::string unescaped_name(const TextInput& input, std::string_view word);

// CPLEX writes its files in ISO 8859-1, so a name that is not UTF-8 is taken to be that.
std::string name_in_utf8(std::string name);

// "'a', 'b' and 4 more".
std::string list_of_names(std::size_t count, const std::function<std::string(std::size_t)>& name_of);

// Gives out the names of one kind, variables or rows, in a file that is being written. No two are alike.
class WrittenNames {
 public:
  // `punctuation` is what the format allows in a name, beside letters, digits and underscores. `comment` is
  // the start of a comment, up to the stand-in. `wanted` are the true names; an empty one gets `unnamed` and
  // its number.
  WrittenNames(const std::vector<std::string>& wanted, std::string_view punctuation, std::string_view unnamed,
               std::string_view comment, const TextSink& sink);

  [[nodiscard]] const std::string& operator[](std::size_t k) const { return names_[k]; }
  // For something more that the writer needs a name for: this one, or one like it that is still free.
  std::string another(const std::string& name);

 private:
  std::vector<std::string> names_;
  std::unordered_set<std::string> taken_;
  std::size_t clashes_ = 0;
};

}  // namespace kiln
