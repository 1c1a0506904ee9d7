#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "formats/numbers.hpp"
#include "formats/text_input.hpp"

namespace kiln {

// Reads rows of fields separated by blanks, commas or semicolons, perhaps quoted. Skips blank lines, and
// comments, which start with '#' or with one of `comment_marks`.
class Table {
 public:
  explicit Table(TextInput& input, std::string_view comment_marks = "")
      : input_(input), comment_marks_(comment_marks) {}

  // Where a row begins with a word, its commas, semicolons or tabs then outrank blanks, so that names may
  // have blanks in them. A tab before the first heading leaves an empty field. Call it before the first row.
  void expect_names();
  // A tuple such as (0, 1) is then one field, if it is among the first two of its row.
  void expect_tuples() { expects_tuples_ = true; }
  // Fails at a spreadsheet's error value, which would otherwise pass for a comment.
  bool next_row();
  // Splits the row's only field, which commas or quotes kept whole.
  void split_again_at_blanks();

  // Empty fields at the end of the row count only towards its width.
  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::string_view operator[](std::size_t k) const { return fields_[k]; }
  [[nodiscard]] std::vector<std::string> copy() const { return {fields_.begin(), fields_.end()}; }
  [[nodiscard]] std::string_view line() const { return line_; }
  // The line without its comment.
  [[nodiscard]] std::string_view text() const { return text_; }
  // Whether the # that began the comment could as well be part of a name, as in "C#" or "Room #1".
  [[nodiscard]] bool may_have_cut_name() const { return may_have_cut_name_; }
  // Whether these are three cells between tabs, of which the first or the last is empty.
  [[nodiscard]] bool has_lost_cell() const;
  [[nodiscard]] bool split_at_commas() const { return split_at_commas_; }
  // Whether field k exists and was meant as a number.
  [[nodiscard]] bool is_numeric(std::size_t k) const;
  [[nodiscard]] bool field_is(std::size_t k, std::string_view lower_case_word) const;

  // These fail, naming the line and `what` the field is.
  [[nodiscard]] std::string_view filled(std::size_t k, std::string_view what) const;
  [[nodiscard]] Energy number(std::size_t k, std::string_view what) const;
  [[nodiscard]] std::uint64_t whole_number(std::size_t k, std::string_view what) const;

  [[noreturn]] void fail(const std::string& cause) const { input_.fail(cause); }

  // Sees the text of each comment line, after its mark.
  std::function<void(std::string_view)> on_comment;

 private:
  bool split_unusual_line();
  [[nodiscard]] std::size_t start_of_comment(std::string_view text) const;
  [[nodiscard]] bool has_cell_for_each_heading() const;
  bool split_tuples(std::string_view text);
  bool split_plain();
  bool split_names(std::string_view text);
  void split(std::string_view text);
  void split_delimited(std::string_view text, char delimiter);
  void split_at_blanks(std::string_view text);

  TextInput& input_;
  std::string_view comment_marks_;
  std::string_view line_;
  std::string_view text_;
  std::string cleaned_;
  std::vector<std::string_view> fields_;
  std::size_t width_ = 0;
  bool split_at_commas_ = false;
  bool expects_names_ = false;
  bool expects_tuples_ = false;
  bool may_have_cut_name_ = false;
  bool starts_with_tab_corner_ = false;
  std::ptrdiff_t tabs_of_heading_ = 0;  // If it starts with an empty corner.
  char declared_separator_ = 0;         // If it is none of the usual ones.
};

std::string_view trim(std::string_view text, std::string_view characters = " \t\f\v");
// The pieces between the separators, trimmed. A word that begins with a quote or a bracket goes on
// to where that is closed. Blanks in a row leave no empty pieces.
std::vector<std::string_view> split_outside_brackets(std::string_view text, std::string_view separators);
// Of ASCII letters alone.
std::string lower_case(std::string_view text);

}  // namespace kiln
