#include "engine/model/interval.hpp"

namespace kiln {

Interval range_of_product(std::span<const Variable> factors, std::span<const Domain> domains,
                          Variable left_out) {
  Interval product{1, 1};
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (factors[k] == left_out) continue;
    Interval factor = Interval::of(domains[factors[k]]);
    // A square is never negative, which the product of two independent factors would not show.
    if (k + 1 < factors.size() && factors[k + 1] == factors[k]) {
      const double least = std::max({factor.lower, -factor.upper, 0.0});
      factor = {least * least, factor.magnitude() * factor.magnitude()};
      ++k;
    }
    product = product * factor;
  }
  return product;
}

std::vector<Interval> ranges_of_cofactors(std::span<const Variable> factors,
                                          std::span<const Domain> domains) {
  std::vector<Interval> powers;
  for (auto first = factors.begin(); first != factors.end();) {
    const auto last = std::upper_bound(first, factors.end(), *first);
    powers.push_back(range_of_product({first, last}, domains));
    first = last;
  }
  std::vector<Interval> cofactors(powers.size(), {1, 1});
  for (std::size_t k = 1; k < powers.size(); ++k) cofactors[k] = cofactors[k - 1] * powers[k - 1];
  Interval later{1, 1};
  for (std::size_t k = powers.size(); k-- > 0;) {
    cofactors[k] = cofactors[k] * later;
    later = later * powers[k];
  }
  return cofactors;
}

Interval range_of_sum(const IntegerModel& model, std::span<const ModelTerm> terms,
                      std::span<const Domain> domains) {
  Interval sum;
  double lower_magnitude = 0;
  double upper_magnitude = 0;
  for (const ModelTerm& term : terms) {
    const Interval range = range_of_term(model, term, domains);
    sum = sum + range;
    lower_magnitude += std::abs(range.lower);
    upper_magnitude += std::abs(range.upper);
  }
  const std::size_t operations = terms.size() + (terms.empty() ? 0 : terms.back().degree);
  return {sum.lower - rounding_error(lower_magnitude, operations),
          sum.upper + rounding_error(upper_magnitude, operations)};
}

bool always_holds(const IntegerModel& model, const Row& row, std::span<const Domain> domains) {
  const Interval range = range_of_sum(model, row.terms, domains);
  const auto holds_at = [&](double activity, bool has_limit) {
    return std::isinf(activity) ? !has_limit : row.violation_at(activity) == 0;
  };
  return holds_at(range.lower, row.has_lower()) && holds_at(range.upper, row.has_upper());
}

}  // namespace kiln
