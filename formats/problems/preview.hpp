#pragma once

#include <string>
#include <vector>

#include "formats/text_input.hpp"

namespace kiln {

// The start of an input, by which its format is recognised. Taking one leaves the input where it was.
class Preview {
 public:
  using Row = std::vector<std::string>;

  explicit Preview(TextInput& input);

  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  // The same, from where white space and # comments end.
  [[nodiscard]] std::string_view text() const;
  [[nodiscard]] bool mentions(std::string_view piece) const {
    return bytes_.find(piece) != std::string::npos;
  }
  // The first few, split into fields, without comments. Binary data has none.
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  // More of them, split as a list with names is: a tuple is one field, and only # begins a comment.
  [[nodiscard]] const std::vector<Row>& named_rows() const { return named_rows_; }
  // Whether one of the first few begins as a header `p KIND`.
  [[nodiscard]] bool has_header(std::string_view kind) const;
  // Whether the first of the named rows is 0, 1, 2 as pandas heads columns that have no names: without
  // blanks, and above rows that begin with names.
  [[nodiscard]] bool starts_with_counting_heading() const;
  // Whether the first row is `n m`.
  [[nodiscard]] bool starts_with_two_counts() const;
  // Of the file's name, before any .gz or .xz.
  [[nodiscard]] bool has_extension(std::string_view extension) const { return name_.ends_with(extension); }

 private:
  std::string name_;
  std::string bytes_;
  std::vector<Row> rows_;
  std::vector<Row> named_rows_;
};

}  // namespace kiln
