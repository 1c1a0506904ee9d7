#include "formats/heading.hpp"

#include <algorithm>

namespace kiln {
namespace {

constexpr std::string_view kNamesOfEnds[][2] = {{"i", "j"},       {"row", "col"},     {"row", "column"},
                                                {"rows", "cols"}, {"u", "v"},         {"source", "target"},
                                                {"from", "to"},   {"src", "dst"},     {"var1", "var2"},
                                                {"v1", "v2"},     {"node1", "node2"}, {"level_0", "level_1"}};
constexpr std::string_view kNamesOfIndex[] = {"id", "idx", "no", "nr", "entry", "term", "edge"};
constexpr std::string_view kNamesOfWeight[] = {"w",     "weight",      "value", "bias",
                                               "coeff", "coefficient", "data"};

bool is_among(std::span<const std::string_view> lower_case_names, std::string_view name) {
  return std::ranges::count(lower_case_names, lower_case(name)) > 0;
}

}  // namespace

Heading::Heading(const Table& row)
    : names_(row.copy()),
      is_prose_(row.line().find_first_of(",;|\t\"") == std::string_view::npos),
      is_series_(row.size() == 3 && row[0].empty() && row[1].empty()),
      has_corner_((row[0].empty() && !is_series_) || row.field_is(0, "unnamed: 0") ||
                  (row.field_is(0, "index") && !is_prose_)),
      is_set_in_(row.line().find_first_of(" \t\"") == 0) {
  has_corner_ |= find_ends() && is_among(kNamesOfIndex, row[0]);
  if (has_corner_) names_.erase(names_.begin());
}

std::optional<std::array<std::size_t, 2>> Heading::find_ends() const {
  const auto column_of = [&](std::string_view name) -> std::size_t {
    return std::ranges::find(names_, name, lower_case) - names_.begin();
  };
  for (const auto& [first, second] : kNamesOfEnds) {
    const std::array ends{column_of(first), column_of(second)};
    if (ends[0] == names_.size() || ends[1] == names_.size()) continue;
    const auto is_usual = [](const std::string& name) {
      return is_among(kNamesOfWeight, name) || is_among(kNamesOfIndex, name);
    };
    if (!is_prose_ || std::ranges::count_if(names_, is_usual) + 2 == std::ssize(names_)) return ends;
  }
  return std::nullopt;
}

std::optional<std::size_t> Heading::find_weight() const { return find_among(kNamesOfWeight); }

std::optional<std::size_t> Heading::find_among(std::span<const std::string_view> lower_case_names) const {
  if (is_prose_ && !find_ends()) return std::nullopt;
  for (std::size_t k = 0; k < names_.size(); ++k) {
    if (is_among(lower_case_names, names_[k])) return k;
  }
  return std::nullopt;
}

bool are_names_of_ends(std::string_view first, std::string_view second) {
  return std::ranges::any_of(kNamesOfEnds, [&](const auto& names) {
    return lower_case(first) == names[0] && lower_case(second) == names[1];
  });
}

bool counts_from(std::size_t first, const std::vector<std::string>& names) {
  return std::all_of(names.begin(), names.end(),
                     [&](const std::string& name) { return name == std::to_string(first++); });
}

}  // namespace kiln
