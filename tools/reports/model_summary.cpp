#include "tools/reports/model_summary.hpp"

#include <map>

#include "engine/model/evaluation.hpp"
#include "formats/json.hpp"
#include "formats/models/names.hpp"
#include "formats/models/written_model.hpp"
#include "tools/reports/constraint_text.hpp"
#include "tools/reports/summary.hpp"

namespace kiln {
namespace {

// A block has five decimals, and other solvers sum in plain doubles.
constexpr double kPrintedObjectiveError = 1e-5;
constexpr double kSummedObjectiveError = 1e-9;

std::string_view kind_of_variable(const MixedModel& model, Variable v) {
  if (model.variables[v].is_semi) return model.is_real(v) ? "semi-continuous" : "semi-integer";
  if (model.is_real(v)) return "reals";
  const Domain& domain = model.polynomials.domain(v);
  return domain.is_fixed()     ? "fixed"
         : domain.is_binary()  ? "bits"
         : domain.is_bounded() ? "integers"
                               : "integers with a missing bound";
}

std::string variables_summary(const MixedModel& model) {
  std::map<std::string_view, std::size_t> counts;
  for (Variable v = 0; v < model.size(); ++v) ++counts[kind_of_variable(model, v)];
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

std::string rows_summary(const ModelFile& file, const MixedModel& model) {
  struct Kind {
    std::size_t count = 0;
    Spread lengths;
    Spread weights;
    std::string examples;
  };
  std::map<std::pair<bool, std::string_view>, Kind> kinds;
  for (std::uint32_t k = 0; k < model.first_semi_variable(); ++k) {
    const RowLimits limits = k < model.first_set() ? RowLimits(file.model.row(k)) : RowLimits();
    const ConstraintText constraint(model, k);
    Kind& kind = kinds[{!limits.is_hard, constraint.kind()}];
    kind.lengths.add(static_cast<double>(constraint.length()));
    kind.weights.add(limits.cost_of(1));
    if (++kind.count <= kExamplesShown)
      kind.examples += fmt::format("    {}: {}\n", shown_name(file.row_name(k)), constraint.formula());
  }
  std::string text = fmt::format("constraints: {}\n", model.first_semi_variable());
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

void add_row_json(const MixedModel& mixed, std::uint32_t k, JsonObject& json) {
  const IntegerModel& model = mixed.polynomials;
  const Row row = model.row(k);
  json.raw("terms", json_array(row.terms,
                               [&](const ModelTerm& term) {
                                 return term_json(model, model.exact_coefficient(term), model.factors(term));
                               }))
      .raw("lower", row.has_lower() ? format_weight(row.lower + 0.0) : "null")
      .raw("upper", row.has_upper() ? format_weight(row.upper + 0.0) : "null");
  if (!row.is_hard) json.number("weight", row.cost_of(1));
  if (const Indicator indicator = mixed.indicator(k); indicator.exists())
    json.text("indicator", model.name(indicator.bit)).count("value", indicator.value ? 1 : 0);
}

// The point is null if no violation is to be given.
std::string constraint_json(const ModelFile& file, const MixedModel& model, std::uint32_t k,
                            const Point* point) {
  JsonObject json;
  json.text("name", file.row_name(k)).text("kind", ConstraintText(model, k).kind());
  if (k < model.first_set()) {
    add_row_json(model, k, json);
  } else if (k < model.first_general_constraint()) {
    json.raw("members", json_array(model.sets[k - model.first_set()].members, [&](const auto& member) {
               return term_json(file.model, member.weight, std::span(&member.variable, 1));
             }));
  } else {
    const GeneralConstraint& general = model.general_constraints[k - model.first_general_constraint()];
    json.text("result", file.model.name(general.result))
        .raw("arguments",
             json_array(general.arguments, [&](Variable v) { return json_string(file.model.name(v)); }));
    if (general.constant) json.number("constant", *general.constant);
  }
  if (point != nullptr) json.number("violation", violation_of(model, k, *point));
  return json.compact();
}

// The list is left out if it is empty.
void add_names_json(const MixedModel& model, std::string_view key, bool (*is_listed)(const MixedVariable&),
                    JsonObject& json) {
  std::vector<std::string> names;
  for (Variable v = 0; v < model.size(); ++v) {
    if (is_listed(model.variables[v])) names.push_back(model.polynomials.name(v));
  }
  if (!names.empty()) json.raw(key, json_array(names, json_string));
}

}  // namespace

std::string model_summary(const ModelFile& file) {
  const MixedModel model = file.as_mixed();
  return variables_summary(model) + objective_of_model(file) + rows_summary(file, model);
}

std::string model_json(const ModelFile& file, const Solution* solution) {
  const IntegerModel& model = file.model;
  const MixedModel mixed = file.as_mixed();
  const Point point = solution != nullptr ? solution->as_point() : Point();
  const double sign = file.objective().factor;
  const auto bound_json = [](double bound) { return std::isinf(bound) ? "null" : text_of_value(bound); };
  JsonObject variables;
  for (Variable v = 0; v < model.size(); ++v) {
    const auto [lower, upper] = mixed.variables[v].bounds;
    variables.raw(model.name(v), fmt::format("[{}, {}]", bound_json(lower), bound_json(upper)));
  }
  std::vector<std::string> objective;
  model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    objective.push_back(term_json(model, coefficient.times(sign), factors));
  });
  std::vector<std::string> rows;
  rows.reserve(mixed.first_semi_variable());
  const bool has_violations = solution != nullptr && solution->violation != kViolationOfOverflow;
  for (std::uint32_t k = 0; k < mixed.first_semi_variable(); ++k)
    rows.push_back(constraint_json(file, mixed, k, has_violations ? &point : nullptr));
  JsonObject json;
  json.raw("variables", variables.compact());
  add_names_json(
      mixed, "reals", [](const MixedVariable& each) { return !each.is_integer; }, json);
  add_names_json(
      mixed, "semi_continuous", [](const MixedVariable& each) { return each.is_semi; }, json);
  json.text("sense", file.was_maximised ? "max" : "min")
      .raw("objective", json_array(objective, std::identity()))
      .number("constant", file.objective().shown(model.constant()))
      .raw("constraints", json_array(rows, std::identity()));
  if (solution != nullptr) {
    const auto name = [&](std::uint32_t row) { return json_string(file.row_name(row)); };
    json.raw("solution", JsonObject()
                             .number("objective", file.objective().shown(solution->energy))
                             .raw("broken", json_array(file.broken_rows(point), name))
                             .compact());
  }
  return json.indented();
}

ModelVerdict judge(const ModelFile& file, const PrintedValues& printed) {
  const MixedModel model = file.as_mixed();
  std::vector<std::string> faults;
  for (Variable v = 0; v < model.size(); ++v) {
    const double nearest = model.nearest(v, printed.values[v]);
    if (std::abs(nearest - printed.values[v]) > kFeasibilityTolerance)
      faults.push_back(fmt::format("{} is {}, beyond its bound of {}", shown_name(file.model.name(v)),
                                   text_of_value(printed.values[v]), text_of_value(nearest)));
  }
  for (const std::uint32_t k : file.broken_rows(printed.values)) {
    faults.push_back(fmt::format("{} is off by {}: {}", shown_name(file.row_name(k)),
                                 format_briefly(violation_of(model, k, printed.values)),
                                 ConstraintText(model, k).formula()));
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
