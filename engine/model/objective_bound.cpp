#include "engine/model/objective_bound.hpp"

#include <functional>

#include "engine/model/propagation.hpp"

namespace kiln {
namespace {

bool is_square(const IntegerModel& model, const ModelTerm& term) {
  return term.degree == 2 && model.factors(term)[0] == model.factors(term)[1];
}

double unit_of_objective(const IntegerModel& model) {
  const Qubo& quadratic = model.quadratic_part();
  if (model.higher_terms().empty() && !model.has_soft_rows()) return quadratic.unit();
  const auto is_whole = [&](const ModelTerm& term) { return model.exact_coefficient(term).is_integer(); };
  const auto are_whole = [&](std::span<const ModelTerm> terms) {
    return std::all_of(terms.begin(), terms.end(), is_whole);
  };
  if (quadratic.unit() == 0 || !Energy(quadratic.unit()).is_integer() || !are_whole(model.higher_terms()))
    return 0;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (row.is_hard) continue;
    if (!are_whole(row.terms) || (row.has_lower() && !row.lower.is_integer()) ||
        (row.has_upper() && !row.upper.is_integer()) || !Energy(row.linear_cost).is_integer() ||
        !Energy(row.quadratic_cost).is_integer())
      return 0;
  }
  return 1;
}

// The next multiple of the unit, unless the value may be above the one before it only by rounding.
Energy raised_to_unit(double value, double unit) {
  const double units = value / unit;
  return Energy(std::ceil(units - rounding_error(std::abs(units), 1))).exactly_times(unit);
}

// The least of x * (slope + square * x) in a domain, and the magnitude of its two summands there.
std::pair<double, double> least_of_parabola(double slope, double square, const Domain& domain) {
  const Interval range = Interval::of(domain);
  if (square == 0 || std::isinf(slope)) {
    const double least = (Interval{slope, slope} * range + square * (range * range)).lower;
    return {least, std::abs(least)};
  }
  if (square < 0 && !domain.is_bounded()) return {-kInfinity, 0};
  const double vertex = std::clamp(-slope / (2 * square), range.lower, range.upper);
  // Far out, the rounding of the vertex is more than a unit. That moves the value by less than its own
  // rounding error, since the parabola is flat there.
  const Interval candidates = square > 0 ? Interval{std::floor(vertex), std::ceil(vertex)} : range;
  const auto value = [&](double x) { return x * (slope + square * x); };
  const double x = candidates.magnitude();
  return {std::min(value(candidates.lower), value(candidates.upper)),
          x * (std::abs(slope) + std::abs(square) * x)};
}

// The least and the most by which a row can be violated, as far as the range of its activity shows.
Interval violation_range(const Row& row, Interval activity) {
  const auto excess = [](double value, double limit) { return value > limit ? value - limit : 0; };
  return {std::max(excess(activity.lower, row.upper.value()), excess(row.lower.value(), activity.upper)),
          std::max(excess(activity.upper, row.upper.value()), excess(row.lower.value(), activity.lower))};
}

}  // namespace

ObjectiveBound::ObjectiveBound(const IntegerModel& model, SoftRows soft_rows)
    : model_(model),
      squares_(model.size()),
      effort_(model.size() + model.quadratic_part().coupler_count() + model.higher_terms().size()),
      unit_(unit_of_objective(model)),
      parts_(model.size()) {
  Bits is_costly(model.size());
  const auto mark = [&](std::span<const ModelTerm> terms) {
    for (const ModelTerm& term : terms) {
      for (const Variable v : model.factors(term)) is_costly[v] = 1;
    }
  };
  mark(model.higher_terms());
  for (const ModelTerm& term : model.higher_terms()) {
    if (is_square(model, term)) squares_[model.factors(term)[0]] = term.coefficient;
  }
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (model.row(k).is_hard || soft_rows == SoftRows::left_out) continue;
    soft_rows_.push_back(k);
    effort_ += model.row(k).terms.size();
    mark(model.row(k).terms);
  }
  const Qubo& quadratic = model.quadratic_part();
  for (Variable v = 0; v < model.size(); ++v) {
    if (is_costly[v] != 0 || quadratic.linear(v) != 0 || quadratic.degree(v) > 0) costly_.push_back(v);
  }
}

void ObjectiveBound::add(double least, double magnitude) {
  least_ += least;
  magnitude_ += magnitude;
}

// A product of two variables belongs to the free one. If both are free or both fixed, it belongs to the
// lower.
void ObjectiveBound::add_part_of(Variable v, std::span<const Domain> domains) {
  const Domain& domain = domains[v];
  const Interval slope = slope_within(model_.quadratic_part(), v, domains, [&](Variable to) {
    return domains[to].is_fixed() == domain.is_fixed() ? to > v : !domain.is_fixed();
  });
  const auto [first, first_magnitude] = least_of_parabola(slope.lower, squares_[v], domain);
  const auto [second, second_magnitude] = least_of_parabola(slope.upper, squares_[v], domain);
  parts_[v] = {slope, std::min(first, second)};
  add(parts_[v].least,
      squares_[v] == 0 ? std::abs(parts_[v].least) : std::max(first_magnitude, second_magnitude));
}

Bound ObjectiveBound::within(std::span<const Domain> domains) {
  least_ = magnitude_ = 0;
  for (const Variable v : costly_) add_part_of(v, domains);
  for (const ModelTerm& term : model_.higher_terms()) {
    if (is_square(model_, term)) continue;
    const double least = range_of_term(model_, term, domains).lower;
    add(least - rounding_error(std::abs(least), term.degree), std::abs(least));
  }
  for (const std::uint32_t k : soft_rows_) {
    const Row row = model_.row(k);
    const Interval activity = range_of_sum(model_, row.terms, domains);
    const double violation = violation_range(row, activity).lower;
    const double limit = activity.lower > row.upper.value() ? row.upper.value() : row.lower.value();
    const double sure_violation =
        violation > 0 ? violation - rounding_error(violation + std::abs(limit), 1) : 0;
    if (sure_violation > row.tolerance) add(row.cost_of(sure_violation), row.cost_of(sure_violation));
  }
  least_ -= rounding_error(magnitude_, costly_.size() + model_.higher_terms().size() + soft_rows_.size() + 4);
  if (!std::isfinite(least_)) return std::nullopt;
  if (unit_ == 0) return model_.constant() + least_;
  return model_.constant() + raised_to_unit(least_, unit_);
}

Energy ObjectiveBound::raised(Energy bound) const {
  if (unit_ == 0 || std::isinf(bound.value())) return bound;
  return std::max(bound, model_.constant() + raised_to_unit((bound - model_.constant()).value(), unit_));
}

bool ObjectiveBound::narrow(std::vector<Domain>& domains, Energy incumbent,
                            std::vector<Variable>& changed) const {
  if (!std::isfinite(least_)) return true;
  const double cutoff = (incumbent - model_.constant() - unit_).value();
  const double room = cutoff - least_ + rounding_error(std::abs(cutoff) + magnitude_, 4);
  for (const Variable v : costly_) {
    const Domain before = domains[v];
    const Part& part = parts_[v];
    if (before.is_fixed() || squares_[v] != 0) continue;
    if (!narrow_domain(domains[v], part.slope, 1, {-kInfinity, part.least + room})) return false;
    if (domains[v] != before) changed.push_back(v);
  }
  return true;
}

bool ObjectiveBound::is_constant_within(std::span<const Domain> domains) const {
  return std::all_of(costly_.begin(), costly_.end(), [&](Variable v) { return domains[v].is_fixed(); });
}

double objective_spread(const IntegerModel& model, std::span<const Domain> domains) {
  const Qubo& quadratic = model.quadratic_part();
  Interval range = range_of_sum(model, model.higher_terms(), domains);
  for (Variable v = 0; v < model.size(); ++v) {
    const Interval values = Interval::of(domains[v]);
    range = range + quadratic.linear(v) * values;
    for (const auto [to, weight] : quadratic.row(v)) {
      if (to > v) break;
      range = range + weight * (values * Interval::of(domains[to]));
    }
  }
  double spread = range.upper - range.lower;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (row.is_hard) continue;
    const double violation = violation_range(row, range_of_sum(model, row.terms, domains)).upper;
    spread += std::isinf(violation) ? violation : row.cost_of(violation);
  }
  return spread;
}

std::vector<Domain> with_guessed_bounds(const IntegerModel& model) {
  constexpr double kLeastGuessedWidth = 64;
  constexpr double kMostGuessedWidth = 1e12;
  std::vector<Domain> domains = model.domains();
  if (std::all_of(domains.begin(), domains.end(), std::mem_fn(&Domain::is_bounded))) return domains;
  std::vector<double> widths(model.size(), kLeastGuessedWidth);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    const double limit = std::max(row.has_lower() ? std::abs(row.lower.value()) : 0,
                                  row.has_upper() ? std::abs(row.upper.value()) : 0);
    for (const ModelTerm& term : row.terms) {
      if (term.degree == 1)
        widths[term.variable] = std::max(widths[term.variable], limit / std::abs(term.coefficient));
    }
  }
  for (Variable v = 0; v < model.size(); ++v) {
    Domain& domain = domains[v];
    const auto width = static_cast<std::int64_t>(std::min(widths[v], kMostGuessedWidth));
    const std::int64_t centre = domain.nearest(0);
    if (!domain.has_lower()) domain.lower = std::max(centre - width, domain.lower + 1);
    if (!domain.has_upper()) domain.upper = std::min(centre + width, domain.upper - 1);
  }
  return domains;
}

std::vector<Domain> implied_domains(const IntegerModel& model, std::optional<Energy> incumbent) {
  // The objective and the rows narrow the domains in turn, for up to this many rounds.
  constexpr int kRounds = 3;
  std::vector<Domain> domains = model.domains();
  Propagator propagator(model);
  if (!propagator.propagate(domains)) return model.domains();
  ObjectiveBound objective(model);
  for (int round = 0; incumbent && round < kRounds && objective.within(domains); ++round) {
    // Narrowing keeps what beats a value, so it is given the value after the incumbent's.
    const Energy after_incumbent = *incumbent + (*incumbent - objective.next_below(*incumbent));
    std::vector<Variable> changed;
    if (!objective.narrow(domains, after_incumbent, changed) || !propagator.propagate(domains, changed))
      return model.domains();
    if (changed.empty()) break;
  }
  return domains;
}

double hard_row_penalty(const IntegerModel& model) {
  constexpr double kLargestSpread = 1e140;
  if (!model.has_hard_rows()) return 0;
  const double spread = objective_spread(model, with_guessed_bounds(model));
  return spread > 0 ? std::ldexp(2, std::ilogb(std::min(spread, kLargestSpread))) : 2;
}

}  // namespace kiln
