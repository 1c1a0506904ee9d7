#include "tools/reports/model_summary.hpp"

#include <map>

#include "engine/model/evaluation.hpp"
#include "engine/model/row_forms.hpp"
#include "formats/json.hpp"
#include "formats/models/names.hpp"
#include "formats/models/written_model.hpp"
#include "tools/reports/summary.hpp"

namespace kiln {
namespace {

// A block has five decimals, and other solvers sum in plain doubles.
constexpr double kPrintedObjectiveError = 1e-5;
constexpr double kSummedObjectiveError = 1e-9;

// A name goes to a terminal, which would obey its control characters.
std::string shown_name(const std::string& name) {
  const auto is_control = [](char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; };
  return std::any_of(name.begin(), name.end(), is_control) ? quote(name) : name;
}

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

std::string variables_summary(const IntegerModel& model) {
  std::map<std::string_view, std::size_t> counts;
  for (const Domain& domain : model.domains())
    ++counts[domain.is_fixed()     ? "fixed"
             : domain.is_binary()  ? "bits"
             : domain.is_bounded() ? "integers"
                                   : "integers with a missing bound"];
  std::string text = fmt::format("variables: {}\n", model.size());
  for (const auto& [kind, count] : counts) text += fmt::format("  {}: {}\n", kind, count);
  return text;
}

std::string objective_of_model(const ModelFile& file) {
  std::map<std::size_t, std::pair<std::size_t, Spread>> by_degree;
  file.model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    auto& [count, magnitudes] = by_degree[factors.size()];
    ++count;
    magnitudes.add(std::abs(coefficient.value()));
  });
  std::string text = fmt::format("objective: {}\n", file.was_maximised ? "maximised" : "minimised");
  for (const auto& [degree, terms] : by_degree)
    text +=
        fmt::format("  terms of degree {}: {}, of magnitude {}\n", degree, terms.first, terms.second.text());
  if (file.model.constant() != 0)
    text += "  constant: " + format_briefly(file.objective().shown(file.model.constant())) + "\n";
  return text;
}

std::string rows_summary(const ModelFile& file) {
  struct Kind {
    std::size_t count = 0;
    Spread lengths;
    Spread weights;
    std::string examples;
  };
  std::map<std::pair<bool, std::string_view>, Kind> kinds;
  for (std::uint32_t k = 0; k < file.model.row_count(); ++k) {
    const Row row = file.model.row(k);
    Kind& kind = kinds[{!row.is_hard, kind_of_row(file.model, row)}];
    kind.lengths.add(static_cast<double>(row.terms.size()));
    kind.weights.add(row.cost_of(1));
    if (++kind.count <= kExamplesShown)
      kind.examples +=
          fmt::format("    {}: {}\n", shown_name(file.row_name(k)), row_formula(file.model, row));
  }
  std::string text = fmt::format("constraints: {}\n", file.model.row_count());
  for (const auto& [key, kind] : kinds) {
    text += fmt::format("  {}: {}, of {} terms{}\n{}", key.second, kind.count, kind.lengths.text(),
                        key.first ? ", soft, with weight " + kind.weights.text() : "", kind.examples);
    if (kind.count > kExamplesShown) text += fmt::format("    and {} more\n", kind.count - kExamplesShown);
  }
  return text;
}

std::string term_json(const IntegerModel& model, Energy coefficient, std::span<const Variable> factors) {
  std::string text = "[" + format_weight(coefficient + 0.0);
  for (const Variable v : factors) text += ", " + json_string(model.name(v));
  return text + "]";
}

std::string row_json(const ModelFile& file, std::uint32_t k, const Solution* solution) {
  const IntegerModel& model = file.model;
  const Row row = model.row(k);
  JsonObject json;
  json.text("name", file.row_name(k))
      .text("kind", kind_of_row(model, row))
      .raw("terms", json_array(row.terms,
                               [&](const ModelTerm& term) {
                                 return term_json(model, model.exact_coefficient(term), model.factors(term));
                               }))
      .raw("lower", row.has_lower() ? format_weight(row.lower + 0.0) : "null")
      .raw("upper", row.has_upper() ? format_weight(row.upper + 0.0) : "null");
  if (!row.is_hard) json.number("weight", row.cost_of(1));
  if (solution != nullptr && solution->violation != kViolationOfOverflow)
    json.number("violation", violation_of(model, row, solution->values));
  return json.compact();
}

}  // namespace

std::string model_summary(const ModelFile& file) {
  return variables_summary(file.model) + objective_of_model(file) + rows_summary(file);
}

std::string model_json(const ModelFile& file, const Solution* solution) {
  const IntegerModel& model = file.model;
  const double sign = file.objective().factor;
  JsonObject variables;
  for (Variable v = 0; v < model.size(); ++v) {
    const Domain& domain = model.domain(v);
    variables.raw(model.name(v),
                  fmt::format("[{}, {}]", domain.has_lower() ? std::to_string(domain.lower) : "null",
                              domain.has_upper() ? std::to_string(domain.upper) : "null"));
  }
  std::vector<std::string> objective;
  model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    objective.push_back(term_json(model, coefficient.times(sign), factors));
  });
  std::vector<std::string> rows;
  rows.reserve(model.row_count());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) rows.push_back(row_json(file, k, solution));
  JsonObject json;
  json.raw("variables", variables.compact())
      .text("sense", file.was_maximised ? "max" : "min")
      .raw("objective", json_array(objective, std::identity()))
      .number("constant", file.objective().shown(model.constant()))
      .raw("constraints", json_array(rows, std::identity()));
  if (solution != nullptr) {
    const auto name = [&](std::uint32_t row) { return json_string(file.row_name(row)); };
    json.raw("solution", JsonObject()
                             .number("objective", file.objective().shown(solution->energy))
                             .raw("broken", json_array(file.broken_rows(solution->values), name))
                             .compact());
  }
  return json.indented();
}

ModelVerdict judge(const ModelFile& file, const PrintedValues& printed) {
  const IntegerModel& model = file.model;
  std::vector<std::string> faults;
  for (Variable v = 0; v < model.size(); ++v) {
    const std::int64_t nearest = model.domain(v).nearest(printed.values[v]);
    if (nearest != printed.values[v])
      faults.push_back(fmt::format("{} is {}, beyond its bound of {}", shown_name(model.name(v)),
                                   printed.values[v], nearest));
  }
  for (const std::uint32_t k : file.broken_rows(printed.values)) {
    faults.push_back(fmt::format("{} is off by {}: {}", shown_name(file.row_name(k)),
                                 format_briefly(violation_of(model, model.row(k), printed.values)),
                                 row_formula(model, model.row(k))));
  }
  const Solution solution = evaluated(model, printed.values);
  if (solution.violation == kViolationOfOverflow) faults.emplace_back("its products overflow");
  const Energy objective = file.objective().shown(solution.energy);
  const double tolerance = kPrintedObjectiveError +
                           (objective.is_integer() ? 0 : kSummedObjectiveError * std::abs(objective.value()));
  ModelVerdict verdict{"", faults.empty(),
                       !printed.objective || std::abs((objective - *printed.objective).value()) <= tolerance};
  verdict.text = fmt::format(
      "objective {}, {}{}\n", format_weight(objective), verdict.is_feasible ? "feasible" : "not feasible",
      verdict.is_stated_truly ? "" : ", but it is printed as " + format_weight(*printed.objective));
  for (std::size_t k = 0; k < std::min(faults.size(), kBrokenShown); ++k)
    verdict.text += "  " + faults[k] + "\n";
  if (faults.size() > kBrokenShown)
    verdict.text += fmt::format("  and {} more\n", faults.size() - kBrokenShown);
  return verdict;
}

}  // namespace kiln
