#include "formats/problems/labels.hpp"

#include <algorithm>

#include "formats/json.hpp"
#include "formats/numbers.hpp"
#include "formats/problems/serialised/python_literal.hpp"

namespace kiln {
namespace {

std::optional<Variable> as_variable_number(std::string_view label) {
  const std::optional<std::uint64_t> count = parse_count(label);
  if (!count || *count >= kMostVariables || std::to_string(*count) != label) return std::nullopt;
  return static_cast<Variable>(*count);
}

}  // namespace

std::string label_of_name(std::string_view name) {
  return as_variable_number(name) ? std::string(name) : json_string(name);
}

std::string label_of_cell(std::string_view cell) {
  if (const auto tuple = tuple_in(cell)) return tuple->label;
  const std::string_view whole = cell.substr(0, cell.find('.'));
  const bool has_only_zeros_left = trim(cell.substr(whole.size()), "0") == "." && !cell.ends_with('.');
  return label_of_name(has_only_zeros_left && as_variable_number(whole) ? whole : cell);
}

std::string label_in(const Table& row, std::size_t k, std::string_view what) {
  if (row.may_have_cut_name()) row.fail(std::string(kNumberSignAdvice));
  const std::string_view cell = row.filled(k, what);
  if (cell == "nan" || cell == "NaN")
    row.fail("the " + std::string(what) + " is missing in " + quote(row.line()));
  return label_of_cell(cell);
}

bool is_name(const std::string& cell) {
  return !cell.empty() && cell != "nan" && cell != "NaN" && !parse_number(cell);
}

bool has_named_variables(std::span<const std::vector<std::string>> rows, std::string_view comment_marks) {
  std::size_t named = 0;
  bool has_numbered = false;
  bool has_name_below_number = false;
  for (const std::vector<std::string>& row : rows) {
    const bool begins_with_name = is_name(row[0]);
    const bool has_name = begins_with_name || (row.size() > 1 && is_name(row[1]));
    named += has_name ? 1 : 0;
    has_numbered |= !begins_with_name;
    const bool may_be_comment = begins_with_name && comment_marks.find(row[0][0]) != std::string_view::npos;
    has_name_below_number |= has_numbered && has_name && !may_be_comment;
  }
  return 2 * named > rows.size() && (!has_numbered || has_name_below_number);
}

Variable Labels::place_of(const std::string& label) {
  add(label);
  return places_.at(label);
}

bool Labels::add(const std::string& label) {
  if (!places_.try_emplace(label, static_cast<Variable>(in_order_.size())).second) return false;
  in_order_.push_back(label);
  const std::optional<Variable> number = as_variable_number(label);
  are_numbers_ &= number.has_value();
  past_highest_ = std::max<std::size_t>(past_highest_, number.value_or(0) + 1);
  return true;
}

Variable Labels::number_of(const std::string& label) const {
  return are_numbers_ ? static_cast<Variable>(std::stoul(label)) : places_.at(label);
}

QuboFile Labels::attached_to(QuboFile problem) const {
  if (!are_numbers_) {
    problem.labels = in_order_;
    return problem;
  }
  for (const std::string& label : in_order_) problem.declared.push_back(number_of(label));
  std::sort(problem.declared.begin(), problem.declared.end());
  return problem;
}

}  // namespace kiln
