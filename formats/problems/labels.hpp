#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "formats/problems/problem.hpp"
#include "formats/table.hpp"

namespace kiln {

// The JSON for a name in a text file: a number if it is a plain whole one, else a string.
std::string label_of_name(std::string_view name);

// The same for a cell of a list, which may also be a tuple, or a whole number that is written as 3.0.
std::string label_of_cell(std::string_view cell);
// That of field k. Fails, saying `what` it is, if the field is empty or may have lost its end to a comment.
std::string label_in(const Table& row, std::size_t k, std::string_view what);

inline constexpr std::string_view kNumberSignAdvice =
    "a # begins a comment; if it is part of a name, put the name in double quotes";

// Whether the cell has a text that is no number, and does not stand for a missing one.
bool is_name(const std::string& cell);
// Whether the first two cells of these rows are names. Rows that begin with a word above numbered ones are
// titles, those that begin with one of the marks are comments, and a few words among numbers are mistakes.
bool has_named_variables(std::span<const std::vector<std::string>> rows, std::string_view comment_marks);

// Numbers the variables of a file that has labels for them, each given as JSON. If all labels are whole
// numbers, each is its variable's number. Otherwise the variables are in the order in which they first come.
class Labels {
 public:
  // Returns whether the label is new.
  bool add(const std::string& label);
  // The same, but returns its place in the order in which they came.
  Variable place_of(const std::string& label);
  [[nodiscard]] const std::vector<std::string>& in_order() const { return in_order_; }

  // All labels must have come before any of these is called.
  [[nodiscard]] Variable number_at(Variable place) const {
    return are_numbers_ ? number_of(in_order_[place]) : place;
  }
  [[nodiscard]] Variable number_of(const std::string& label) const;
  // Of the problem, which has a variable for any gap between numbers too.
  [[nodiscard]] std::size_t size() const { return are_numbers_ ? past_highest_ : in_order_.size(); }
  [[nodiscard]] QuboFile attached_to(QuboFile problem) const;

 private:
  std::unordered_map<std::string, Variable> places_;
  std::vector<std::string> in_order_;
  bool are_numbers_ = true;
  std::size_t past_highest_ = 0;
};

}  // namespace kiln
