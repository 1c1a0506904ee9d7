#include "formats/problems/preview.hpp"

#include <algorithm>

#include "formats/heading.hpp"

namespace kiln {
namespace {

constexpr std::size_t kPreviewedBytes = 1 << 18;
constexpr std::size_t kPreviewedRows = 16;
constexpr std::size_t kPreviewedNamedRows = 64;

std::vector<Preview::Row> first_rows(std::string_view text, bool may_be_named) {
  std::vector<Preview::Row> rows;
  try {
    TextInput start = TextInput::from_text(std::string(text));
    Table row(start, may_be_named ? "" : "cC");
    row.expect_names();
    if (may_be_named) row.expect_tuples();
    while (rows.size() < (may_be_named ? kPreviewedNamedRows : kPreviewedRows) && row.next_row())
      rows.push_back(row.copy());
  } catch (const InputError&) {
    // The reader will meet the same fault, and knows where it is.
  }
  return rows;
}

}  // namespace

Preview::Preview(TextInput& input)
    : name_(lower_case(input.name())), bytes_(input.look_ahead(kPreviewedBytes)) {
  if (name_.ends_with(".gz") || name_.ends_with(".xz")) name_.resize(name_.size() - 3);
  const std::size_t whole_lines =
      bytes_.size() < kPreviewedBytes ? bytes_.size() : bytes_.find_last_of("\r\n") + 1;
  rows_ = first_rows(bytes().substr(0, whole_lines), false);
  if (!has_header("qubo")) named_rows_ = first_rows(bytes().substr(0, whole_lines), true);
}

std::string_view Preview::text() const {
  std::string_view rest = bytes_;
  for (;;) {
    rest.remove_prefix(std::min(rest.find_first_not_of(" \t\r\n"), rest.size()));
    if (!rest.starts_with('#')) return rest;
    rest.remove_prefix(std::min(rest.find_first_of("\r\n"), rest.size()));
  }
}

bool Preview::has_header(std::string_view kind) const {
  return std::any_of(rows_.begin(), rows_.end(), [&](const Row& row) {
    const std::string start = lower_case(row.size() > 1 ? row[0] + " " + row[1] : row[0]) + " ";
    return start.starts_with("p " + std::string(kind) + " ");
  });
}

bool Preview::starts_with_counting_heading() const {
  const auto begins_with_number = [](const Row& row) { return parse_count(row[0]).has_value(); };
  const std::string_view line = text().substr(0, text().find_first_of("\r\n"));
  return named_rows_.size() > 1 && named_rows_[0].size() > 1 && counts_from(0, named_rows_[0]) &&
         line.find(' ') == std::string_view::npos &&
         std::none_of(named_rows_.begin() + 1, named_rows_.end(), begins_with_number);
}

bool Preview::starts_with_two_counts() const {
  return !rows_.empty() && rows_[0].size() == 2 && parse_count(rows_[0][0]) && parse_count(rows_[0][1]);
}

}  // namespace kiln
