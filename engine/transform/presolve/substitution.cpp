#include "engine/transform/presolve/substitution.hpp"

#include <functional>

#include "engine/model/interval.hpp"

namespace kiln {
namespace {

// Replacements turn each term into several, and a product into many. They may add this many terms at most.
constexpr double kMostAddedTerms = 1e6;
// They also enlarge coefficients, which must stay within what a model takes.
constexpr double kLargestReplacedCoefficient = 1e99;

template <class Visit>
void for_each_term(const IntegerModel& model, Visit visit) {
  model.for_each_objective_term(visit);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    for (const ModelTerm& term : model.row(k).terms) visit(term.coefficient, model.factors(term));
  }
}

// Whether the model stays of about its size, and its coefficients within their limit.
bool survives_replacing(const IntegerModel& model, const Reductions& reductions) {
  // For each variable: the number of terms that replace it, and a bound on their magnitude.
  std::vector<double> lengths(model.size(), 1);
  std::vector<double> magnitudes(model.size(), 1);
  const auto add_summand = [&](Variable v, std::int64_t factor) {
    ++lengths[v];
    magnitudes[v] += std::abs(static_cast<double>(factor));
  };
  for (Variable v = 0; v < model.size(); ++v) {
    const Domain& domain = reductions.domains[v];
    if (domain.is_fixed()) magnitudes[v] += static_cast<double>(domain.largest_magnitude());
  }
  for (const auto& [v, replacement] : reductions.aggregations) {
    magnitudes[v] += std::abs(static_cast<double>(replacement.constant));
    for (const Summand summand : replacement.terms) add_summand(v, summand.coefficient);
  }
  for (const auto& [variables, lattice] : reductions.blocks) {
    for (std::size_t j = 0; j < variables.size(); ++j) {
      magnitudes[variables[j]] += std::abs(static_cast<double>(lattice.origin()[j]));
      for (const WholeVector& vector : lattice.basis()) add_summand(variables[j], vector[j]);
    }
  }
  double added_terms = 0;
  double total = 0;
  for_each_term(model, [&](Energy coefficient, std::span<const Variable> factors) {
    double terms = 1;
    double magnitude = std::abs(coefficient.value());
    for (const Variable v : factors) {
      terms *= lengths[v];
      magnitude *= magnitudes[v];
    }
    added_terms += terms - 1;
    total += magnitude;
  });
  return added_terms <= kMostAddedTerms && total <= kLargestReplacedCoefficient;
}

}  // namespace

std::optional<Substitution> Substitution::of(const IntegerModel& original, Reductions reductions,
                                             const Stop& stop) {
  const bool aggregates = !reductions.aggregations.empty() && survives_replacing(original, reductions);
  if (!aggregates) reductions.aggregations.clear();
  const std::vector<Domain>& domains = reductions.domains;
  const bool changes_nothing = reductions.blocks.empty() && reductions.aggregations.empty() &&
                               domains == original.domains() &&
                               std::ranges::none_of(domains, std::mem_fn(&Domain::is_fixed)) &&
                               std::ranges::count(reductions.is_redundant, 1) == 0;
  if (changes_nothing || (!aggregates && !survives_replacing(original, reductions))) return std::nullopt;
  return Substitution(original, std::move(reductions), stop);
}

Substitution::Substitution(const IntegerModel& original, Reductions reductions, const Stop& stop)
    : original_domains_(original.domains()),
      reduced_(original),
      replacements_(original.size()),
      blocks_(std::move(reductions.blocks)) {
  ModelBuilder builder;
  add_variables(reductions, builder);
  Polynomial sum;
  std::vector<Variable> chosen;
  builder.add_to_objective(original.constant(), {});
  original.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    add_replaced(coefficient, factors, chosen, sum);
    for (std::size_t k = 0; k < sum.size(); ++k) builder.add_to_objective(sum.coefficient(k), sum.factors(k));
    sum.clear();
  });
  for (std::uint32_t k = 0; k < original.row_count(); ++k) {
    stop.poll(k);
    if (reductions.is_redundant[k] != 0) continue;
    const Row row = original.row(k);
    for (const ModelTerm& term : row.terms)
      add_replaced(original.exact_coefficient(term), original.factors(term), chosen, sum);
    // The equations that replace variables are left with a constant, at which they hold.
    sum.normalise(builder.domains());
    const bool is_constant = sum.size() == 0 || (sum.size() == 1 && sum.factors(0).empty());
    if (!is_constant || row.violation_at(sum.size() == 0 ? 0 : sum.coefficient(0)) != 0)
      builder.add_row(sum, row);
    sum.clear();
  }
  reduced_ = std::move(builder).build();
}

void Substitution::add_variables(const Reductions& reductions, ModelBuilder& builder) {
  const std::vector<Domain>& domains = reductions.domains;
  Bits is_replaced(domains.size());
  for (const auto& aggregation : reductions.aggregations) is_replaced[aggregation.first] = 1;
  for (const EquationBlock& block : blocks_) {
    for (const Variable v : block.variables) is_replaced[v] = 1;
  }
  for (Variable v = 0; v < domains.size(); ++v) {
    if (domains[v].is_fixed()) {
      replacements_[v].constant = domains[v].lower;
    } else if (is_replaced[v] == 0) {
      replacements_[v].terms = {{builder.add_variable(domains[v]), 1}};
      survivors_.push_back(v);
    }
  }
  for (const auto& [v, replacement] : reductions.aggregations) {
    replacements_[v] = replacement;
    for (Summand& summand : replacements_[v].terms)
      summand.variable = replacements_[summand.variable].terms.front().variable;
  }
  for (const EquationBlock& block : blocks_) add_block(block, builder);
  for (Variable v = 0; v < domains.size(); ++v) {
    if (is_replaced[v] != 0) add_bounds_as_row(v, domains[v], builder);
  }
}

void Substitution::add_block(const EquationBlock& block, ModelBuilder& builder) {
  const Variable first = builder.size();
  for (const Domain& domain : block.lattice.coordinate_domains()) builder.add_variable(domain);
  const std::vector<WholeVector>& basis = block.lattice.basis();
  for (std::size_t j = 0; j < block.variables.size(); ++j) {
    AffineSum& replacement = replacements_[block.variables[j]];
    replacement.constant = block.lattice.origin()[j];
    for (Variable k = 0; k < basis.size(); ++k) {
      if (basis[k][j] != 0) replacement.terms.push_back({first + k, basis[k][j]});
    }
  }
}

void Substitution::add_bounds_as_row(Variable v, const Domain& domain, ModelBuilder& builder) const {
  if (!domain.has_lower() && !domain.has_upper()) return;
  Polynomial sum;
  std::vector<Variable> chosen;
  add_replaced(1, {&v, 1}, chosen, sum);
  const Interval bounds = Interval::of(domain);
  builder.add_row(sum, {bounds.lower, bounds.upper});
}

// Multiplies out the replacements of the factors. `chosen` holds the variables taken from the factors before.
void Substitution::add_replaced(Energy coefficient, std::span<const Variable> factors,
                                std::vector<Variable>& chosen, Polynomial& sum) const {
  if (factors.empty()) return sum.add(coefficient, chosen);
  const auto& [constant, terms] = replacements_[factors.front()];
  const auto times = [&](std::int64_t factor) {
    return factor == 1 ? coefficient : coefficient.exactly_times(static_cast<double>(factor));
  };
  if (constant != 0) add_replaced(times(constant), factors.subspan(1), chosen, sum);
  for (const auto [v, factor] : terms) {
    chosen.push_back(v);
    add_replaced(times(factor), factors.subspan(1), chosen, sum);
    chosen.pop_back();
  }
}

Values Substitution::back(const Values& reduced_values) const {
  Values values(replacements_.size());
  for (Variable v = 0; v < values.size(); ++v) {
    Int128 value = replacements_[v].constant;
    for (const auto [other, factor] : replacements_[v].terms) value += Int128{factor} * reduced_values[other];
    const Domain& domain = original_domains_[v];
    values[v] = static_cast<std::int64_t>(std::clamp<Int128>(value, domain.lower, domain.upper));
  }
  return values;
}

Values Substitution::forward(const Values& original_values) const {
  Values values;
  for (const Variable v : survivors_) values.push_back(original_values[v]);
  for (const auto& [variables, lattice] : blocks_) {
    WholeVector point;
    for (const Variable v : variables) point.push_back(original_values[v]);
    for (const std::int64_t coordinate : lattice.coordinates_of(point)) values.push_back(coordinate);
  }
  for (Variable v = 0; v < values.size(); ++v) values[v] = reduced_.domain(v).nearest(values[v]);
  return values;
}

}  // namespace kiln
