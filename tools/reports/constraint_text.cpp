#include "tools/reports/constraint_text.hpp"

#include <fmt/ranges.h>

#include "engine/model/row_forms.hpp"
#include "formats/models/written_model.hpp"
#include "tools/reports/summary.hpp"

namespace kiln {
namespace {

// At least one of some bits or their negations.
bool is_clause(const IntegerModel& model, const Row& row) {
  double least = 0;
  double most = 0;
  for (const ModelTerm& term : row.terms) {
    if (std::abs(term.coefficient) != 1 || !model.domain(term.variable).is_binary()) return false;
    (term.coefficient < 0 ? least : most) += term.coefficient;
  }
  return (row.lower == least + 1 && row.upper >= most) || (row.upper == most - 1 && row.lower <= least);
}

std::string_view kind_of_row(const IntegerModel& model, const Row& row) {
  if (row.terms.empty()) return "empty";
  if (as_product_definition(model, row)) return "product";
  if (const std::optional<ForbiddenPair> pair = as_forbidden_pair(model, row))
    return pair->first_value != pair->second_value ? "implication"
           : pair->first_value                     ? "conflict"
                                                   : "at least one";
  if (!row.is_linear()) return row.terms.back().degree == 2 ? "quadratic" : "polynomial";
  if (row.terms.size() == 1) return "bound";
  if (const std::optional<CountLimits> count = as_count(model, row)) {
    if (count->is_choice()) return count->lower == 1 ? "exactly one" : "at most one";
    if (count->lower == 1 && count->upper == std::ssize(row.terms)) return "at least one";
    return count->lower == count->upper ? "exactly k" : "cardinality";
  }
  if (is_clause(model, row)) return "clause";
  return row.lower == row.upper ? "equality" : "inequality";
}

std::string row_formula(const IntegerModel& model, const Row& row) {
  const std::size_t shown = row.terms.size() <= kTermsShown ? row.terms.size() : kTermsShown - 2;
  std::string sum = shown == 0 ? "0" : "";
  for (const ModelTerm& term : row.terms.first(shown)) {
    const std::string factor = signed_text(model.exact_coefficient(term));
    const std::string head = std::abs(term.coefficient) == 1 ? factor.substr(0, 2) : factor + " ";
    sum += !sum.empty() ? " " + head : head.substr(term.coefficient > 0 ? 2 : 0);
    for (const Variable& v : model.factors(term))
      sum += (&v == model.factors(term).data() ? "" : " * ") + shown_name(model.name(v));
  }
  if (shown < row.terms.size()) sum += fmt::format(" ... ({} terms)", row.terms.size());
  const std::vector<RowSide> sides = sides_of(row);
  if (sides.size() == 2)
    return fmt::format("{} <= {} <= {}", format_briefly(row.lower), sum, format_briefly(row.upper));
  return sides.empty()
             ? sum + ", without bounds"
             : fmt::format("{} {} {}", sum, sides[0].relation, format_briefly(sides[0].bound + 0.0));
}

std::string set_formula(const IntegerModel& model, const SpecialOrderedSet& set) {
  return fmt::format(
      "at most {} of {} may differ from 0", set.type == 1 ? "one" : "two neighbours",
      list_of_names(set.members.size(), [&](std::size_t k) { return model.name(set.members[k].variable); }));
}

std::string general_formula(const IntegerModel& model, const GeneralConstraint& general) {
  std::vector<std::string> arguments;
  for (const Variable v : general.arguments) {
    if (arguments.size() <= kTermsShown)
      arguments.push_back(arguments.size() < kTermsShown ? shown_name(model.name(v)) : "...");
  }
  if (general.constant) arguments.push_back(format_briefly(*general.constant));
  return fmt::format("{} = {}({})", shown_name(model.name(general.result)), general.name(),
                     fmt::join(arguments, ", "));
}

}  // namespace

std::string shown_name(const std::string& name) {
  const auto is_control = [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; };
  return std::any_of(name.begin(), name.end(), is_control) ? quote(name) : name;
}

ConstraintText::ConstraintText(const MixedModel& model, std::uint32_t k)
    : model_(model), polynomials_(model.polynomials), k_(k) {
  if (k >= model.first_set() && k < model.first_general_constraint())
    set_ = &model.sets[k - model.first_set()];
  if (k >= model.first_general_constraint() && k < model.first_semi_variable())
    general_ = &model.general_constraints[k - model.first_general_constraint()];
}

std::string_view ConstraintText::kind() const {
  if (set_ != nullptr) return set_->type == 1 ? "SOS1" : "SOS2";
  if (general_ != nullptr) return general_->name();
  const Indicator indicator = model_.indicator(k_);
  if (indicator.exists()) return indicator.is_equivalence ? "equivalence" : "indicator";
  return kind_of_row(polynomials_, polynomials_.row(k_));
}

std::size_t ConstraintText::length() const {
  return set_ != nullptr       ? set_->members.size()
         : general_ != nullptr ? general_->arguments.size()
                               : polynomials_.row(k_).terms.size();
}

std::string ConstraintText::formula() const {
  if (set_ != nullptr) return set_formula(polynomials_, *set_);
  if (general_ != nullptr) return general_formula(polynomials_, *general_);
  if (k_ >= model_.first_semi_variable()) {
    const auto [lower, upper] = model_.variables[k_ - model_.first_semi_variable()].bounds;
    return fmt::format("0, or from {} to {}", text_of_bound(lower), text_of_bound(upper));
  }
  const Indicator indicator = model_.indicator(k_);
  std::string formula = row_formula(polynomials_, polynomials_.row(k_));
  if (!indicator.exists()) return formula;
  return fmt::format("{} = {:d} {} {}", shown_name(polynomials_.name(indicator.bit)), indicator.value,
                     indicator.is_equivalence ? "<->" : "->", formula);
}

}  // namespace kiln
