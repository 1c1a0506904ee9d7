#include "engine/transform/penalize/compilation.hpp"

#include <algorithm>
#include <numeric>

#include "engine/transform/recover/dependents.hpp"

namespace kiln {
namespace {

// A row couples all its variables, and each coupler takes about 70 bytes while it is made.
constexpr std::size_t kMostPenaltyCouplers = 50'000'000;

// Divides by the common factor, makes most coefficients positive, and keeps the bounds within reach.
void normalise(LinearConstraint& constraint) {
  auto& [terms, lower, upper] = constraint;
  std::erase_if(terms, [](Summand summand) { return summand.coefficient == 0; });
  std::sort(terms.begin(), terms.end(), [](Summand a, Summand b) { return a.variable < b.variable; });
  // Where it cannot hold, the nearest sum is asked for.
  lower = std::clamp(lower, lowest_value(terms), highest_value(terms));
  upper = std::clamp(upper, lower, highest_value(terms));
  std::int64_t divisor = 0;
  std::ptrdiff_t balance = 0;
  for (const Summand summand : terms) {
    divisor = std::gcd(divisor, summand.coefficient);
    balance += summand.coefficient > 0 ? 1 : -1;
  }
  if (divisor == 0) return;
  for (Summand& summand : terms) summand.coefficient /= balance < 0 ? -divisor : divisor;
  lower = lower / divisor + (lower % divisor > 0 ? 1 : 0);
  upper = std::max(lower, upper / divisor - (upper % divisor < 0 ? 1 : 0));
  if (balance < 0) std::tie(lower, upper) = std::pair(-upper, -lower);
}

std::optional<PairPenalty> pair_of(const LinearConstraint& constraint, double penalty) {
  const auto& [terms, lower, upper] = constraint;
  if (terms.size() != 2 || upper != lower + 1) return std::nullopt;
  const auto [first, second] = std::pair(terms[0], terms[1]);
  if (std::abs(first.coefficient) != 1 || std::abs(second.coefficient) != 1) return std::nullopt;
  if (first.coefficient == second.coefficient)
    return PairPenalty{first.variable, second.variable, penalty,
                       lower == 0 ? PairPenalty::Kind::conflict : PairPenalty::Kind::cover};
  const bool first_implies = (first.coefficient > 0) == (upper == 0);
  return PairPenalty{(first_implies ? first : second).variable, (first_implies ? second : first).variable,
                     penalty, PairPenalty::Kind::implication};
}

// A range of two values needs no slack. Any other gets binary slack, as new variables from `size` on.
RowPenalty row_of(LinearConstraint constraint, double penalty, Variable& size) {
  const std::int64_t range = constraint.upper - constraint.lower;
  if (range == 1) return {std::move(constraint.terms), {}, constraint.lower, 1, penalty / 2};
  std::vector<std::int64_t> places;
  for (std::int64_t left = range, place = 1; left > 0; left -= places.back(), place *= 2)
    places.push_back(std::min(place, left));
  std::sort(places.begin(), places.end());
  RowPenalty row{std::move(constraint.terms), {}, constraint.upper, 0, penalty};
  for (const std::int64_t place : places) row.slack.bits.push_back({size++, place});
  return row;
}

void add_penalty(const RowPenalty& row, std::vector<Term>& terms, const Stop& stop) {
  Sum all = row.terms;
  all.insert(all.end(), row.slack.bits.begin(), row.slack.bits.end());
  if (terms.size() + all.size() * all.size() / 2 > kMostPenaltyCouplers)
    throw InputError("the constraints are too long: the squares of their lengths may sum to at most " +
                     std::to_string(2 * kMostPenaltyCouplers));
  const auto weight = [&](Int128 product) { return Energy::from_integer(product).times(row.penalty); };
  for (auto a = all.begin(); a != all.end(); ++a) {
    stop.poll(a - all.begin());
    const Int128 factor = a->coefficient;
    terms.push_back({a->variable, a->variable, weight(factor * (factor - 2 * row.target - row.width))});
    for (auto b = a + 1; b != all.end(); ++b)
      terms.push_back({a->variable, b->variable, weight(2 * factor * b->coefficient)});
  }
}

}  // namespace

Compilation compile_constraints(const Qubo& objective, std::vector<LinearConstraint> constraints,
                                const Stop& stop) {
  // A power of two, which rounds nothing.
  const double penalty =
      objective.total_magnitude() > 0 ? std::ldexp(2, std::ilogb(objective.total_magnitude())) : 2;
  Variable size = objective.size();
  Penalties model;
  std::vector<Term> terms = objective.terms();
  for (LinearConstraint& constraint : constraints) {
    stop.check();
    normalise(constraint);
    if (constraint.lower <= lowest_value(constraint.terms) &&
        constraint.upper >= highest_value(constraint.terms))
      continue;
    if (const std::optional<PairPenalty> pair = pair_of(constraint, penalty)) {
      model.pairs.emplace_back(*pair).add_to(terms);
    } else {
      add_penalty(model.rows.emplace_back(row_of(std::move(constraint), penalty, size)), terms, stop);
    }
  }
  if (model.empty()) return {objective, {}};
  model.objective = Qubo(size, objective.terms());
  model.constant = model.constant_of_penalties();
  model.integers = find_integers(model);
  return {Qubo(size, std::move(terms)), std::move(model)};
}

}  // namespace kiln
