#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "formats/table.hpp"

namespace kiln {

// A row that may name the columns of a table. pandas and R write each row's own name or number before its
// values. Above those they leave an empty corner, or no field at all.
class Heading {
 public:
  explicit Heading(const Table& row);

  // Whether only blanks part the names.
  [[nodiscard]] bool is_prose() const { return is_prose_; }
  // Without any corner.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  // Whether rows of this many fields below this begin with such an index.
  [[nodiscard]] bool is_above_index(std::size_t fields) const {
    return has_corner_ || (is_set_in_ && fields == names_.size() + 1);
  }
  // Where the first name stands that is one of these, in any case. Words between mere blanks are not
  // searched, since they may be a title such as "Weight of edges", unless all are usual names of columns.
  [[nodiscard]] std::optional<std::size_t> find(
      std::initializer_list<std::string_view> lower_case_names) const {
    return find_among({lower_case_names.begin(), lower_case_names.size()});
  }

  // The columns of the two variables, if they have one of the usual pairs of names, such as row and col.
  [[nodiscard]] std::optional<std::array<std::size_t, 2>> find_ends() const;
  [[nodiscard]] std::optional<std::size_t> find_weight() const;
  // Whether the rows below are plainly entries. pandas leaves two empty cells above a Series of them.
  [[nodiscard]] bool names_entries() const { return is_series_ || find_ends().has_value(); }

 private:
  [[nodiscard]] std::optional<std::size_t> find_among(
      std::span<const std::string_view> lower_case_names) const;

  std::vector<std::string> names_;
  bool is_prose_;
  bool is_series_;
  bool has_corner_;
  bool is_set_in_;
};

// Whether they are one of the usual pairs, in any case.
bool are_names_of_ends(std::string_view first, std::string_view second);

// Whether these are 0, 1, 2 and so on, or the same from another first number.
bool counts_from(std::size_t first, const std::vector<std::string>& names);

}  // namespace kiln
