#pragma once

#include <algorithm>

#include "engine/model/integer_model.hpp"

// Interval arithmetic (Moore, 1966): what a term can be worth while its variables are anywhere in their
// domains. The ends are rounded to nearest, so whoever proves something with them allows for rounding_error.
namespace kiln {

struct Interval {
  double lower = 0;  // Either end may be infinite.
  double upper = 0;

  static Interval of(const Domain& domain) {
    return {domain.has_lower() ? static_cast<double>(domain.lower) : -kInfinity,
            domain.has_upper() ? static_cast<double>(domain.upper) : kInfinity};
  }

  [[nodiscard]] bool has_zero() const { return lower <= 0 && upper >= 0; }
  [[nodiscard]] double magnitude() const { return std::max(-lower, upper); }

  friend Interval operator+(Interval a, Interval b) { return {a.lower + b.lower, a.upper + b.upper}; }
  friend Interval operator*(double factor, Interval a) {
    if (factor == 0) return {};
    return factor > 0 ? Interval{factor * a.lower, factor * a.upper}
                      : Interval{factor * a.upper, factor * a.lower};
  }
  friend Interval operator*(Interval a, Interval b) {
    // An infinite end is never reached, so 0 times it is 0.
    const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
    const auto [least, most] = std::minmax(
        {times(a.lower, b.lower), times(a.lower, b.upper), times(a.upper, b.lower), times(a.upper, b.upper)});
    return without_overflow({least, most});
  }

  // A product that overflows is large, but must not pass for one that is surely infinite.
  static Interval without_overflow(Interval a) {
    constexpr double kLargest = 1e200;
    return {std::min(a.lower, kLargest), std::max(a.upper, -kLargest)};
  }
};

// At least the error of a result that took this many operations on numbers of this total magnitude.
inline double rounding_error(double magnitude, std::size_t operations) {
  return magnitude * static_cast<double>(operations + 2) * std::numeric_limits<double>::epsilon();
}

// The nearest double that is not below the value if `side` is 1, and not above it if `side` is -1.
inline double rounded_towards(Energy value, double side) {
  return value.remainder() * side > 0 ? std::nextafter(value.value(), side * kInfinity) : value.value();
}

// Of a product of sorted factors, leaving out every occurrence of one variable if that is named.
Interval range_of_product(std::span<const Variable> factors, std::span<const Domain> domains,
                          Variable left_out = kNoVariable);

// For each different variable of sorted factors, in their order: the range of the product of the others. This
// takes linear time.
std::vector<Interval> ranges_of_cofactors(std::span<const Variable> factors, std::span<const Domain> domains);

inline Interval range_of_term(const IntegerModel& model, const ModelTerm& term,
                              std::span<const Domain> domains) {
  return term.coefficient * (term.degree == 1 ? Interval::of(domains[term.variable])
                                              : range_of_product(model.factors(term), domains));
}

// Of the sum of some terms. This one is widened by its rounding error, so it surely holds every value.
Interval range_of_sum(const IntegerModel& model, std::span<const ModelTerm> terms,
                      std::span<const Domain> domains);

// Whether a row cannot be violated within some domains.
bool always_holds(const IntegerModel& model, const Row& row, std::span<const Domain> domains);

}  // namespace kiln
