#include "engine/transform/presolve/presolved_model.hpp"

#include <functional>

#include "engine/model/propagation.hpp"

namespace kiln {
namespace {

// Coordinates turn each term into several, and a product into many. They may add this many terms at most.
constexpr double kMostAddedTerms = 1e6;
// They also enlarge coefficients, which must stay within what a model takes.
constexpr double kLargestReplacedCoefficient = 1e99;

bool cannot_be_violated(const IntegerModel& model, const Row& row, const std::vector<Domain>& domains) {
  const Interval range = range_of_sum(model, row.terms, domains);
  const auto holds_at = [&](double activity, bool has_limit) {
    return std::isinf(activity) ? !has_limit : row.violation_at(activity) == 0;
  };
  return holds_at(range.lower, row.has_lower()) && holds_at(range.upper, row.has_upper());
}

template <class Visit>
void for_each_term(const IntegerModel& model, Visit visit) {
  model.for_each_objective_term(visit);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    for (const ModelTerm& term : model.row(k).terms) visit(term.coefficient, model.factors(term));
  }
}

// Whether the model stays of about its size when each variable is replaced by so many terms, of up to so
// large a magnitude.
bool survives_replacing(const IntegerModel& model, const std::vector<double>& lengths,
                        const std::vector<double>& magnitudes) {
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

PresolvedModel::PresolvedModel(const IntegerModel& original, const Stop& stop) : PresolvedModel(original) {
  std::vector<Domain> domains = original.domains();
  std::optional<std::vector<EquationBlock>> blocks;
  if (Propagator(original).propagate(domains)) blocks = solve_wide_equations(original, domains, stop);
  is_infeasible_ = !blocks;
  if (is_infeasible_) return;

  Bits always_holds(original.row_count());
  for (std::uint32_t k = 0; k < original.row_count(); ++k)
    always_holds[k] = cannot_be_violated(original, original.row(k), domains) ? 1 : 0;
  if (blocks->empty() && domains == original.domains() &&
      std::none_of(domains.begin(), domains.end(), std::mem_fn(&Domain::is_fixed)) &&
      std::count(always_holds.begin(), always_holds.end(), 1) == 0)
    return;

  std::vector<double> lengths(original.size(), 1);
  std::vector<double> magnitudes(original.size(), 1);
  for (Variable v = 0; v < original.size(); ++v) {
    if (domains[v].is_fixed()) magnitudes[v] += static_cast<double>(domains[v].largest_magnitude());
  }
  if (!survives_replacing(original, lengths, magnitudes)) return;
  for (const auto& [variables, lattice] : *blocks) {
    for (std::size_t j = 0; j < variables.size(); ++j) {
      lengths[variables[j]] += static_cast<double>(lattice.basis().size());
      magnitudes[variables[j]] += std::abs(static_cast<double>(lattice.origin()[j]));
      for (const WholeVector& vector : lattice.basis())
        magnitudes[variables[j]] += std::abs(static_cast<double>(vector[j]));
    }
  }
  if (!blocks->empty() && survives_replacing(original, lengths, magnitudes)) blocks_ = std::move(*blocks);
  rebuild(domains, always_holds, stop);
}

void PresolvedModel::rebuild(const std::vector<Domain>& domains, const Bits& always_holds, const Stop& stop) {
  ModelBuilder builder;
  replacements_.resize(original_.size());
  Bits is_in_block(original_.size());
  for (const EquationBlock& block : blocks_) {
    for (const Variable v : block.variables) is_in_block[v] = 1;
  }
  for (Variable v = 0; v < original_.size(); ++v) {
    if (domains[v].is_fixed()) {
      replacements_[v].constant = domains[v].lower;
    } else if (is_in_block[v] == 0) {
      replacements_[v].terms = {{builder.add_variable(domains[v]), 1}};
      survivors_.push_back(v);
    }
  }
  for (const EquationBlock& block : blocks_) add_block(block, domains, builder);

  Polynomial sum;
  std::vector<Variable> chosen;
  builder.add_to_objective(original_.constant(), {});
  original_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    add_replaced(coefficient, factors, chosen, sum);
    for (std::size_t k = 0; k < sum.size(); ++k) builder.add_to_objective(sum.coefficient(k), sum.factors(k));
    sum.clear();
  });
  for (std::uint32_t k = 0; k < original_.row_count(); ++k) {
    stop.poll(k);
    if (always_holds[k] != 0) continue;
    const Row row = original_.row(k);
    for (const ModelTerm& term : row.terms)
      add_replaced(original_.exact_coefficient(term), original_.factors(term), chosen, sum);
    // The equations of a block are left with a constant, at which they hold.
    sum.normalise(builder.domains());
    const bool is_constant = sum.size() == 0 || (sum.size() == 1 && sum.factors(0).empty());
    if (!is_constant || row.violation_at(sum.size() == 0 ? 0 : sum.coefficient(0)) != 0)
      builder.add_row(sum, row);
    sum.clear();
  }
  reduced_ = std::move(builder).build();
}

// The bounds of the block's variables become rows over its coordinates.
void PresolvedModel::add_block(const EquationBlock& block, const std::vector<Domain>& domains,
                               ModelBuilder& builder) {
  const Variable first = builder.size();
  for (const Domain& domain : block.lattice.coordinate_domains()) builder.add_variable(domain);
  const std::vector<WholeVector>& basis = block.lattice.basis();
  Polynomial sum;
  std::vector<Variable> chosen;
  for (std::size_t j = 0; j < block.variables.size(); ++j) {
    const Variable v = block.variables[j];
    replacements_[v].constant = block.lattice.origin()[j];
    for (Variable k = 0; k < basis.size(); ++k) {
      if (basis[k][j] != 0) replacements_[v].terms.push_back({first + k, basis[k][j]});
    }
    const Interval bounds = Interval::of(domains[v]);
    if (std::isinf(bounds.lower) && std::isinf(bounds.upper)) continue;
    add_replaced(1, {&v, 1}, chosen, sum);
    builder.add_row(sum, {bounds.lower, bounds.upper});
  }
}

// Multiplies out the replacements of the factors. `chosen` holds the variables taken from the factors before.
void PresolvedModel::add_replaced(Energy coefficient, std::span<const Variable> factors,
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

Values PresolvedModel::extend(const Values& reduced_values) const {
  if (!has_changed()) return reduced_values;
  Values values(original_.size());
  for (Variable v = 0; v < values.size(); ++v) {
    Int128 value = replacements_[v].constant;
    for (const auto [other, factor] : replacements_[v].terms) value += Int128{factor} * reduced_values[other];
    const Domain& domain = original_.domain(v);
    values[v] = static_cast<std::int64_t>(std::clamp<Int128>(value, domain.lower, domain.upper));
  }
  return values;
}

Values PresolvedModel::restrict(const Values& original_values) const {
  if (!has_changed()) return original_values;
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
