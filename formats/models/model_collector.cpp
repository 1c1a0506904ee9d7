#include "formats/models/model_collector.hpp"

#include <fmt/format.h>

#include <bit>

#include <algorithm>
#include <numeric>

#include "formats/lookalike_names.hpp"
#include "formats/models/names.hpp"
#include "formats/models/words.hpp"

namespace kiln {
namespace {

// OPB has a whole objective on one line.
constexpr std::size_t kLongestModelLine = 1 << 30;
// A file may declare this many more variables, or rows, than it has factors in its terms.
constexpr std::uint64_t kMostUnused = 100'000;
constexpr double kLargestReadCoefficient = 1e100;

// CPLEX, Gurobi and GLPK write a row with two bounds as an equation with a real variable of such a name.
bool is_range_name(std::string_view name) {
  return name.starts_with("Rg") || name.starts_with("MPS_Rg") || name.starts_with("~r_");
}

// One that is fixed at a whole number counts as an integer.
bool is_real(const ModelCollector::DeclaredVariable& variable) {
  const bool is_whole = variable.lower == variable.upper && variable.lower == std::floor(variable.lower) &&
                        std::abs(variable.lower) < Domain::kNoBound - 1 && !variable.is_semi;
  return !variable.is_integer && !is_whole && !variable.is_dropped;
}

Domain domain_of(const ModelCollector::DeclaredVariable& variable) {
  return Domain::between(variable.lower - kFeasibilityTolerance, variable.upper + kFeasibilityTolerance);
}

bool is_out_of_range(const Domain& domain) {
  return domain.lower >= Domain::kNoBound || domain.upper <= -Domain::kNoBound;
}

}  // namespace

ModelCollector::ModelCollector(const ModelReading& reading) : reading_(reading) {
  reading.input.allow_lines_of(kLongestModelLine);
}

void ModelCollector::fail_at(std::size_t line, const std::string& cause) const {
  throw InputError(fmt::format("{}, line {}: {}", reading_.input.name(), line, cause));
}

template <class Action>
void ModelCollector::on_line(std::size_t line, Action action) const {
  try {
    action();
  } catch (const InputError& error) {
    fail_at(line, error.what());
  }
}

Variable ModelCollector::variable_named(std::string_view name) {
  if (const std::optional<Variable> known = find_variable(name)) return *known;
  if (size() >= kMostVariables) reading_.input.fail("more variables than the limit of 100 million");
  variables_.push_back({std::string(name), reading_.input.line_number()});
  number_of_name_.add(name, size() - 1);
  return size() - 1;
}

void ModelCollector::check_declared(std::uint64_t count, std::string_view what) const {
  if (count <= std::min<std::uint64_t>(factor_count_ + kMostUnused, kMostVariables)) return;
  reading_.input.fail_file(fmt::format(
      "it has {} {}, of which its terms can use {}; the limits are 100 million, and 100,000 that are unused",
      count, what, factor_count_));
}

void ModelCollector::add_numbered_variables(std::uint64_t count) {
  check_declared(count, "variables");
  while (size() < count) variables_.push_back({std::to_string(size() + 1), reading_.input.line_number()});
}

std::uint32_t ModelCollector::add_row(std::string_view name, const RowLimits& limits, std::size_t line) {
  if (row_count() >= kMostVariables) reading_.input.fail("more rows than the limit of 100 million");
  limits_.push_back(limits);
  row_lines_.push_back(line != 0 ? line : reading_.input.line_number());
  if (!name.empty()) name_row(row_count() - 1, name);
  return row_count() - 1;
}

void ModelCollector::name_row(std::uint32_t row, std::string_view name) {
  if (row >= row_names_.size()) row_names_.resize(row + 1);
  row_names_[row] = name;
}

void ModelCollector::add_term(std::uint32_t row, Energy coefficient, std::span<const Variable> factors) {
  if (!(std::abs(coefficient.value()) <= kLargestReadCoefficient))
    reading_.input.fail("a coefficient is beyond the limit of 1e100");
  factor_count_ += factors.size();
  if (coefficient == 0) return;
  if (terms_.size() >= kMostEntries) reading_.input.fail("more terms than the limit of 500 million");
  const bool is_linear = factors.size() == 1;
  terms_.push_back({coefficient, is_linear ? factors[0] : factors_.size(), row,
                    static_cast<std::uint32_t>(factors.size())});
  if (!is_linear) factors_.insert(factors_.end(), factors.begin(), factors.end());
}

void ModelCollector::copy_factors(const ReadTerm& term, std::vector<Variable>& factors) const {
  factors.resize(term.degree);
  for (std::uint32_t k = 0; k < term.degree; ++k)
    factors[k] =
        term.degree == 1 ? static_cast<Variable>(term.first_factor) : factors_[term.first_factor + k];
}

void ModelCollector::add_product_of_literals(std::uint32_t row, Energy coefficient,
                                             std::span<const Variable> plain,
                                             std::span<const Variable> negated) {
  if (negated.empty()) return add_term(row, coefficient, plain);
  std::vector<Variable> factors(plain.begin(), plain.end());
  for (std::uint32_t subset = 0; subset < 1U << negated.size(); ++subset) {
    factors.resize(plain.size());
    for (std::size_t k = 0; k < negated.size(); ++k) {
      if ((subset >> k & 1) != 0) factors.push_back(negated[k]);
    }
    add_term(row, std::popcount(subset) % 2 == 0 ? coefficient : -coefficient, factors);
  }
}

void ModelCollector::add_indicator(std::uint32_t row, Indicator indicator) {
  if (indicator_of(row).exists()) reading_.input.fail("a row has two indicators");
  if (row >= indicators_.size()) indicators_.resize(row + 1);
  indicators_[row] = indicator;
}

SpecialOrderedSet& ModelCollector::add_set(std::string_view name, std::size_t type) {
  sets_.push_back({std::string(name), reading_.input.line_number(), {type}});
  return sets_.back().constraint;
}

GeneralConstraint& ModelCollector::add_general_constraint(std::string_view name,
                                                          GeneralConstraint::Function function) {
  general_constraints_.push_back({std::string(name), reading_.input.line_number(), {function}});
  return general_constraints_.back().constraint;
}

bool ModelCollector::has_reals() {
  settle_real_variables();
  return std::ranges::any_of(variables_, is_real);
}

void ModelCollector::read_comment(std::string_view comment) {
  if (!comment.starts_with(" renamed ")) return;
  Words words;
  split_into_words(comment, words);
  if (words.size() != 4 || (words[1] != "variable" && words[1] != "row")) return;
  auto& true_names = words[1] == "row" ? true_row_names_ : true_variable_names_;
  true_names[std::string(words[2])] = unescaped_name(reading_.input, words[3]);
}

// Modelling tools write two things as real variables that are none: a constant, which its bounds or a row of
// its own fix, and the distance between a row's two bounds.
void ModelCollector::settle_real_variables() {
  if (std::ranges::none_of(variables_, is_real)) return;
  std::vector<std::size_t> uses(size());
  std::vector<std::size_t> lengths(row_count());
  std::vector<Variable> factors;
  for (const ReadTerm& term : terms_) {
    copy_factors(term, factors);
    for (const Variable v : factors) ++uses[v];
    if (term.row != kObjective) ++lengths[term.row];
  }
  for (const auto& set : sets_) {
    for (const SpecialOrderedSet::Member& member : set.constraint.members) ++uses[member.variable];
  }
  for (const auto& [name, line, general] : general_constraints_) {
    if (general.result != kNoVariable) ++uses[general.result];
    for (const Variable v : general.arguments) ++uses[v];
  }
  for (const Indicator& indicator : indicators_) {
    if (indicator.exists()) ++uses[indicator.bit];
  }
  for (const ReadTerm& term : terms_) {
    if (term.row == kObjective || term.degree != 1 || indicator_of(term.row).exists()) continue;
    const std::size_t v = term.first_factor;
    DeclaredVariable& real = variables_[v];
    RowLimits& row = limits_[term.row];
    const double sign = term.coefficient.value();
    if (real.is_integer || real.is_semi || real.is_dropped || row.lower != row.upper || std::abs(sign) != 1 ||
        real.lower > real.upper)
      continue;
    if (is_range_name(real.name) && uses[v] == 1) {
      const auto [least, most] = std::minmax({sign * real.lower, sign * real.upper});
      row.lower = std::isinf(most) ? -kInfinity : row.lower - most;
      row.upper = std::isinf(least) ? kInfinity : row.upper - least;
      real.is_dropped = true;
    } else if (const double value = sign * row.lower.value(); lengths[term.row] == 1 &&
                                                              value == std::floor(value) &&
                                                              value >= real.lower && value <= real.upper) {
      real.lower = real.upper = value;
    }
  }
}

void ModelCollector::restore_names() {
  number_of_name_ = {};
  const auto restore = [](std::string& name, const auto& true_names) {
    const auto found = true_names.empty() ? true_names.end() : true_names.find(name);
    std::string restored = name_in_utf8(found == true_names.end() ? name : found->second);
    return std::exchange(name, std::move(restored)) != name;
  };
  bool has_changed = false;
  for (DeclaredVariable& variable : variables_) has_changed |= restore(variable.name, true_variable_names_);
  for (Variable v = 0; v < size() && has_changed; ++v) {
    if (!number_of_name_.add(variables_[v].name, v))
      fail_at(variables_[v].line, "two variables are called " + quote(variables_[v].name));
  }
  // Rows without names go by their numbers in those comments.
  for (std::uint32_t row = 0; row < row_count() && !true_row_names_.empty(); ++row) {
    if (row < row_names_.size() && !row_names_[row].empty()) continue;
    if (true_row_names_.contains(std::to_string(row + 1))) name_row(row, std::to_string(row + 1));
  }
  for (std::string& name : row_names_) restore(name, true_row_names_);
  for (auto& set : sets_) restore(set.name, true_row_names_);
  for (auto& general : general_constraints_) restore(general.name, true_row_names_);
}

// Bounds with no value between them make a model infeasible, which is an answer and no error. A domain cannot
// be empty, so the variable gets its lowest value, and a row says that this is too high.
void ModelCollector::turn_crossed_bounds_into_rows(const std::vector<Variable>& order) {
  for (const Variable v : order) {
    DeclaredVariable& variable = variables_[v];
    const bool is_integer = !is_real(variable);
    const Domain domain = domain_of(variable);
    const Interval bounds =
        is_integer ? Interval{static_cast<double>(domain.lower), static_cast<double>(domain.upper)}
                   : Interval{variable.lower, variable.upper};
    if (bounds.lower <= bounds.upper || is_out_of_range(domain)) continue;
    if (variable.is_semi) {
      variable.lower = variable.upper = 0;
      continue;
    }
    reading_.warnings.add(fmt::format("no {} lies between a variable's bounds, so the model is infeasible",
                                      is_integer ? "integer" : "value"),
                          fmt::format("{}, {} from {} to {}", reading_.input.name(), quote(variable.name),
                                      variable.lower, variable.upper));
    add_term(add_row("bounds of " + variable.name, {-kInfinity, bounds.upper}), 1, {v});
    variable.lower = variable.upper = bounds.lower;
  }
}

// Returns the model's number for each variable, which is kNoVariable for one that is not in the order.
std::vector<Variable> ModelCollector::add_variables(const std::vector<Variable>& order,
                                                    MixedBuilder& builder) {
  std::vector<Variable> number_of(size(), kNoVariable);
  for (const Variable v : order) {
    const DeclaredVariable& variable = variables_[v];
    const Domain domain = domain_of(variable);
    if (!is_real(variable) && is_out_of_range(domain)) {
      fail_at(variable.line,
              fmt::format("no integer below 2^53 lies between the bounds of {}, which are {} and {}",
                          quote(variable.name), variable.lower, variable.upper));
    }
    const Interval bounds =
        is_real(variable) ? Interval{variable.lower, variable.upper} : Interval::of(domain);
    on_line(variable.line, [&] {
      number_of[v] = builder.add_variable({bounds, !is_real(variable), variable.is_semi}, variable.name);
    });
  }
  return number_of;
}

// Their names and their lines follow those of the rows.
void ModelCollector::add_logical_constraints(const std::vector<Variable>& number_of, MixedBuilder& builder) {
  const auto add_name = [&](std::string_view name, std::size_t line) {
    name_row(row_lines_.size(), name);
    row_lines_.push_back(line);
  };
  for (Named<SpecialOrderedSet>& set : sets_) {
    add_name(set.name, set.line);
    for (SpecialOrderedSet::Member& member : set.constraint.members)
      member.variable = number_of[member.variable];
    on_line(set.line, [&] { builder.add_set(std::move(set.constraint)); });
  }
  for (Named<GeneralConstraint>& named : general_constraints_) {
    add_name(named.name, named.line);
    GeneralConstraint& general = named.constraint;
    if (general.result == kNoVariable) fail_at(named.line, "a general constraint has no variable");
    general.result = number_of[general.result];
    for (Variable& v : general.arguments) v = number_of[v];
    on_line(named.line, [&] { builder.add_general_constraint(std::move(general)); });
  }
}

// The objective's terms come last.
void ModelCollector::sort_terms_by_row() {
  std::vector<std::uint32_t> starts(row_count() + 2);
  for (const ReadTerm& term : terms_) ++starts[std::min(term.row, row_count()) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<ReadTerm> sorted(terms_.size());
  for (const ReadTerm& term : terms_) sorted[starts[std::min(term.row, row_count())]++] = term;
  terms_ = std::move(sorted);
}

ModelFile ModelCollector::finish(bool file_maximises, std::vector<Variable> order) && {
  if (order.empty()) {
    order.resize(size());
    std::iota(order.begin(), order.end(), 0);
  }
  settle_real_variables();
  std::erase_if(order, [&](Variable v) { return variables_[v].is_dropped; });
  restore_names();
  turn_crossed_bounds_into_rows(order);
  warn_of_lookalike_names(
      size(), [&](std::size_t v) -> std::string_view { return variables_[v].name; }, reading_.input,
      reading_.warnings);
  std::vector<std::string> range_variables;
  for (const DeclaredVariable& variable : variables_) {
    if (variable.is_dropped) range_variables.push_back(variable.name);
  }

  MixedBuilder builder;
  const std::vector<Variable> number_of = add_variables(order, builder);
  sort_terms_by_row();
  auto next = terms_.begin();
  std::vector<Variable> factors;
  const auto for_each_term_of = [&](std::uint32_t row, auto take) {
    for (; next != terms_.end() && next->row == row; ++next) {
      copy_factors(*next, factors);
      for (Variable& v : factors) v = number_of[v];
      if (factors.empty() || factors[0] != kNoVariable) take(next->coefficient);
    }
  };
  Polynomial sum;
  for (std::uint32_t row = 0; row < row_count(); ++row) {
    for_each_term_of(row, [&](Energy coefficient) { sum.add(coefficient, factors); });
    Indicator indicator = indicator_of(row);
    if (indicator.exists()) indicator.bit = number_of[indicator.bit];
    on_line(row_lines_[row], [&] { builder.add_row(sum, limits_[row], indicator); });
  }
  add_logical_constraints(number_of, builder);
  const bool maximises = reading_.maximise.value_or(file_maximises);
  for_each_term_of(kObjective, [&](Energy coefficient) {
    builder.add_to_objective(maximises ? -coefficient : coefficient, factors);
  });
  ModelFile file = model_file_of(std::move(builder).build(), maximises);
  file.row_names = std::move(row_names_);
  file.row_lines = std::move(row_lines_);
  file.range_variables = std::move(range_variables);
  return file;
}

}  // namespace kiln
