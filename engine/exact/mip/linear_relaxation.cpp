#include "engine/exact/mip/linear_relaxation.hpp"

#include "engine/model/fractions.hpp"
#include "engine/model/row_forms.hpp"

namespace kiln {
namespace {

// The solver's largest cost is about 2 to this power, so that its tolerances hide little.
constexpr int kRelaxedCostExponent = 10;
// A longer solve is taken up again in the next call.
constexpr Work kRelaxationWorkPerCall = 3e7;
// The work of summing a bound, for each entry of the program.
constexpr Work kSafeBoundWorkPerEntry = 30;
// The search for a ray gives up after this much work.
constexpr Work kMostRayWork = 1e9;
// A bound beyond this is as bad as none: the slightest error in a reduced cost is multiplied by it.
constexpr double kFarBound = 1e10;
// What a cost is moved by to keep its reduced cost off the wrong side of 0. It is ten times the solver's
// tolerance for that.
constexpr double kCostShift = 1e-6;
// Sums and products of whole numbers are exact in an Energy while their magnitudes add up to less than this.
constexpr double kLargestExactMagnitude = 0x1p52;

// At least the error of a sum of Energies, from their number and their total magnitude.
double error_of_sum(double magnitude, std::size_t count) {
  return std::ldexp(magnitude, -Energy::kExactBits) * static_cast<double>(count + 2);
}

}  // namespace

LinearRelaxation::LinearRelaxation(const IntegerModel& model, MipSolver solver)
    : solver_(std::move(solver)), constant_(model.constant()), costs_(model.size()) {
  model.for_each_objective_term(
      [&](Energy cost, std::span<const Variable> factors) { costs_[factors[0]] += cost; });
  for (Variable v = 0; v < model.size(); ++v) program_.add_column(0, 0, 0, false);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (model.row(k).is_hard) add_row(model, model.row(k));
  }
  set_columns(model.domains());
}

// In whole numbers a row needs no tolerance. Any other is widened by its own.
void LinearRelaxation::add_row(const IntegerModel& model, const Row& row) {
  const std::optional<ScaledRow> scaled = scaled_to_whole_numbers(model, row);
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    coefficients_.push_back(scaled ? static_cast<double>(scaled->coefficients[k])
                                   : model.exact_coefficient(row.terms[k]));
    program_.add_entry(static_cast<int>(row.terms[k].variable), coefficients_.back().value());
  }
  if (scaled) return program_.end_row(scaled->limits.lower, scaled->limits.upper);
  has_whole_numbers_ = false;
  program_.end_row(row);
}

void LinearRelaxation::hold_objective_below(Energy limit) {
  if (!constant_of_held_objective_) {
    constant_of_held_objective_ = constant_;
    for (Variable v = 0; v < costs_.size(); ++v) {
      if (costs_[v] == 0) continue;
      coefficients_.push_back(costs_[v]);
      program_.add_entry(static_cast<int>(v), costs_[v].value());
      has_whole_numbers_ &= costs_[v].is_integer();
    }
    program_.end_row(-kInfinity, kInfinity);
  }
  const double upper = (limit - *constant_of_held_objective_).value();
  program_.row_upper.back() = upper + rounding_error(std::abs(upper) + std::abs(limit.value()), 0);
}

void LinearRelaxation::aim_at(Variable v, double sign) {
  constant_ = 0;
  std::ranges::fill(costs_, 0);
  costs_[v] = sign;
}

// Fixed variables cost nothing, and the others are scaled afresh. So tiny costs count once the large ones are
// decided. Returns the model's cost for each unit of the program's.
double LinearRelaxation::set_columns(std::span<const Domain> domains) {
  double largest = 0;
  for (Variable v = 0; v < domains.size(); ++v) {
    const Interval range = Interval::of(domains[v]);
    program_.column_lower[v] = range.lower;
    program_.column_upper[v] = range.upper;
    program_.costs[v] = domains[v].is_fixed() ? 0 : costs_[v].value();
    largest = std::max(largest, std::abs(program_.costs[v]));
  }
  const double scale = std::isnormal(std::ldexp(largest, -kRelaxedCostExponent))
                           ? std::ldexp(1, std::ilogb(largest) - kRelaxedCostExponent)
                           : 1;
  for (double& cost : program_.costs) cost /= scale;
  return scale;
}

// Makes each column that is open on one side a little cheaper towards that side. Duals that are right for
// those costs leave its true reduced cost safely on the other. Returns whether there was such a column.
bool LinearRelaxation::shift_costs_of_open_columns() {
  bool has_shifted = false;
  for (int column = 0; column < program_.column_count(); ++column) {
    const bool is_open_below = program_.column_lower[column] < -kFarBound;
    const bool is_open_above = program_.column_upper[column] > kFarBound;
    if (is_open_below == is_open_above) continue;
    program_.costs[column] += is_open_above ? -kCostShift : kCostShift;
    has_shifted = true;
  }
  return has_shifted;
}

LinearRelaxation::Result LinearRelaxation::solve(std::span<const Domain> domains, Basis& basis,
                                                 const Stop& stop) {
  using Ending = SimplexResult::Ending;
  const double scale = set_columns(domains);
  Result result;
  const auto run = [&] {
    SimplexResult simplex = solve_by_simplex(solver_, program_, basis, kRelaxationWorkPerCall, stop);
    result.work += simplex.work + kSafeBoundWorkPerEntry * (program_.entry_count() + program_.column_count());
    if (simplex.ending == Ending::optimal || simplex.ending == Ending::unfinished) {
      for (double& dual : simplex.duals) dual *= scale;
      take_bound(std::move(simplex.duals), 1, result);
    } else if (simplex.ending == Ending::infeasible) {
      take_bound(std::move(simplex.duals), 0, result);
    }
    return simplex;
  };
  SimplexResult first = run();
  result.is_unfinished = first.ending == Ending::unfinished;
  if (first.ending != Ending::optimal) return result;
  result.values = std::move(first.values);
  if (!result.bound && shift_costs_of_open_columns()) run();
  return result;
}

// With an objective weight of 0, a bound above 0 shows that the rows cannot hold (Farkas's lemma).
void LinearRelaxation::take_bound(std::vector<double> multipliers, double objective_weight,
                                  Result& result) const {
  const auto is_useful = [&](const Bound& bound) { return bound && (objective_weight != 0 || *bound > 0); };
  Bound bound = weighted_bound(multipliers, objective_weight, result.reduced_costs);
  // A variable that lacks a bound needs a reduced cost of exactly 0, which takes exact multipliers.
  if (const auto exact = is_useful(bound) ? std::nullopt : as_fractions(std::move(multipliers))) {
    bound = weighted_bound(exact->numerators, objective_weight * exact->denominator, result.reduced_costs);
    if (!is_useful(bound)) return;
    const double quotient = rounded_towards(*bound, -1) / exact->denominator;
    bound = quotient - rounding_error(std::abs(quotient), 0);
    for (Interval& cost : result.reduced_costs) {
      cost = (1 / exact->denominator) * cost;
      cost = {cost.lower - rounding_error(std::abs(cost.lower), 0),
              cost.upper + rounding_error(std::abs(cost.upper), 0)};
    }
  }
  if (!is_useful(bound)) return;
  const double error = error_of_sum(std::abs(constant_.value()) + std::abs(bound->value()), 2);
  result.bound = objective_weight == 0 ? kInfinity : constant_ + *bound - error;
}

// A bound on the objective times its weight, without the constant.
Bound LinearRelaxation::weighted_bound(const std::vector<double>& multipliers, double objective_weight,
                                       std::vector<Interval>& reduced_costs) const {
  std::vector<Energy> left(costs_.size());
  std::vector<double> magnitudes(costs_.size());
  bool is_whole = has_whole_numbers_;
  for (Variable v = 0; v < costs_.size(); ++v) {
    left[v] = costs_[v].exactly_times(objective_weight);
    magnitudes[v] = std::abs(left[v].value());
    is_whole &= objective_weight == 0 || costs_[v].is_integer();
  }
  Energy sum;
  double magnitude = 0;
  const auto add = [&](double factor, double limit) {
    sum += Energy(factor).exactly_times(limit);
    magnitude += std::abs(factor * limit);
  };
  for (int row = 0; row < program_.row_count(); ++row) {
    const double multiplier = multipliers[row];
    const double limit = multiplier > 0 ? program_.row_lower[row] : program_.row_upper[row];
    if (multiplier == 0 || std::isinf(limit)) continue;
    is_whole &= multiplier == std::trunc(multiplier);
    add(multiplier, limit);
    for (int at = program_.row_starts[row]; at < program_.row_starts[row + 1]; ++at) {
      const Energy taken = coefficients_[at].exactly_times(multiplier);
      left[program_.entry_columns[at]] += -taken;
      magnitudes[program_.entry_columns[at]] += std::abs(taken.value());
    }
  }
  reduced_costs.resize(costs_.size());
  for (Variable v = 0; v < costs_.size(); ++v) {
    const bool is_exact = is_whole && magnitudes[v] < kLargestExactMagnitude;
    const double error = is_exact ? 0 : error_of_sum(magnitudes[v], 2 * multipliers.size());
    const Interval cost{rounded_towards(left[v] - error, -1), rounded_towards(left[v] + error, 1)};
    reduced_costs[v] = cost;
    // The least product is at a corner. An infinite end is never reached, so 0 times it is 0.
    std::optional<Energy> least;
    for (const double factor : {cost.lower, cost.upper}) {
      const double end = factor > 0 ? program_.column_lower[v] : factor < 0 ? program_.column_upper[v] : 0;
      if (std::isinf(end) || !std::isfinite(factor)) return std::nullopt;
      const Energy product = Energy(factor).exactly_times(end);
      least = std::min(least.value_or(product), product);
    }
    sum += *least;
    magnitude += std::abs(least->value());
  }
  if (!std::isfinite(magnitude)) return std::nullopt;
  // Products that underflow lose less than the smallest normal number each.
  const std::size_t count = multipliers.size() + costs_.size();
  return sum - error_of_sum(magnitude, count) - (is_whole ? 0 : std::numeric_limits<double>::min());
}

void LinearRelaxation::narrow(const Result& result, Energy cutoff, std::vector<Domain>& domains,
                              std::vector<Variable>& changed) {
  const double error = error_of_sum(std::abs(cutoff.value()) + std::abs(result.bound->value()), 2);
  const double room = std::max((cutoff - *result.bound).value() + error, 0.0);
  for (Variable v = 0; v < domains.size(); ++v) {
    Domain& domain = domains[v];
    const Interval cost = result.reduced_costs[v];
    if (domain.is_fixed() || cost.has_zero()) continue;
    const double least_cost = cost.lower > 0 ? cost.lower : -cost.upper;
    const double quotient = room / (least_cost * static_cast<double>(domain.step));
    const double steps = std::floor(quotient + rounding_error(quotient, 4));
    if (!(steps < std::min(static_cast<double>(domain.steps()), kLargestExactMagnitude))) continue;
    const std::int64_t width = static_cast<std::int64_t>(steps) * domain.step;
    cost.lower > 0 ? domain.upper = domain.lower + width : domain.lower = domain.upper - width;
    changed.push_back(v);
  }
}

// The rays are the solutions of the program with all its finite limits at 0.
std::optional<Values> LinearRelaxation::improving_ray(Work& work, const Stop& stop) const {
  LinearProgram cone = program_;
  for (std::vector<double>* limits : {&cone.row_lower, &cone.row_upper}) {
    for (double& limit : *limits) limit = std::isinf(limit) ? limit : 0;
  }
  for (std::vector<double>* bounds : {&cone.column_lower, &cone.column_upper}) {
    for (double& bound : *bounds) bound = std::isinf(bound) ? std::copysign(1, bound) : 0;
  }
  Basis basis;
  SimplexResult simplex = solve_by_simplex(solver_, cone, basis, kMostRayWork, stop);
  work += simplex.work;
  if (simplex.ending != SimplexResult::Ending::optimal ||
      std::inner_product(cone.costs.begin(), cone.costs.end(), simplex.values.begin(), 0.0) > -kCostShift)
    return std::nullopt;
  const std::optional<Fractions> ray = as_fractions(std::move(simplex.values));
  return ray ? std::optional(Values(ray->numerators.begin(), ray->numerators.end())) : std::nullopt;
}

}  // namespace kiln
