#include "formats/models/written_model.hpp"

#include <fmt/format.h>

namespace kiln {

void check_writable(const ModelFile& file, std::string_view format, std::size_t highest_degree) {
  const IntegerModel& model = file.model;
  const auto check_degree = [&](std::span<const ModelTerm> terms, const auto& place) {
    if (terms.empty() || terms.back().degree <= highest_degree) return;
    throw InputError(fmt::format("{} has a product of {} variables, and {} holds at most {}", place(),
                                 terms.back().degree, format, highest_degree));
  };
  check_degree(model.higher_terms(), [] { return "the objective"; });
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const auto place = [&] { return "the row " + quote(file.row_name(k)); };
    if (!model.row(k).is_hard)
      throw InputError(fmt::format("{} is soft, and {} has no soft rows", place(), format));
    check_degree(model.row(k).terms, place);
  }
}

std::vector<std::string> variable_names_of(const IntegerModel& model) {
  std::vector<std::string> names;
  names.reserve(model.size());
  for (Variable v = 0; v < model.size(); ++v) names.push_back(model.name(v));
  return names;
}

std::vector<std::string> row_names_of(const ModelFile& file) {
  std::vector<std::string> names = file.row_names;
  names.resize(file.mixed ? file.mixed->first_semi_variable() : file.model.row_count());
  return names;
}

std::vector<RowSide> sides_of(const RowLimits& row) {
  if (row.lower == row.upper) return {{"=", row.lower, ""}};
  if (row.has_lower() && row.has_upper()) return {{">=", row.lower, "_lower"}, {"<=", row.upper, "_upper"}};
  if (row.has_lower()) return {{">=", row.lower, ""}};
  if (row.has_upper()) return {{"<=", row.upper, ""}};
  return {};
}

std::string text_of_bound(double bound) {
  return std::isinf(bound) ? (bound < 0 ? "-inf" : "+inf") : text_of_value(bound);
}

std::string signed_text(Energy coefficient) {
  return (coefficient < 0 ? "- " : "+ ") + format_weight(std::max(coefficient, -coefficient) + 0.0);
}

}  // namespace kiln
