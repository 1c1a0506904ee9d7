#pragma once

#include "formats/models/model_file.hpp"
#include "formats/models/names.hpp"

// What the writers of the model formats share.
namespace kiln {

// Throws InputError if the model has soft rows, or products of more factors than this.
void check_writable(const ModelFile& file, std::string_view format, std::size_t highest_degree);

std::vector<std::string> variable_names_of(const IntegerModel& model);
// One for each row, set and general constraint; empty for those that have none.
std::vector<std::string> row_names_of(const ModelFile& file);

// One bound of a row, or both if they are equal.
struct RowSide {
  std::string_view relation;  // "<=", ">=" or "=".
  Energy bound;
  std::string_view suffix;  // For its name, if the row has two sides.
};
// A row that always holds has none.
std::vector<RowSide> sides_of(const RowLimits& row);

// Of a variable. A missing one is "-inf" or "+inf".
std::string text_of_bound(double bound);

// "+ 3" or "- 3".
std::string signed_text(Energy coefficient);

}  // namespace kiln
