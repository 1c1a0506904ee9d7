#include "engine/model/row_forms.hpp"

#include <array>
#include <numeric>

#include "engine/model/fractions.hpp"
#include "engine/model/interval.hpp"

namespace kiln {
namespace {

// Sums of whole numbers up to this are exact in a double, with a bit to spare.
constexpr double kLargestExactSum = 0x1p52;
// How far a double can be from the fraction that was meant, relative to it.
constexpr double kFractionError = 1e-14;

// Exact, also where a bound has more digits than a double.
double floor_of(Energy value) {
  const double whole = std::floor(value.value());
  return whole == value.value() && value.remainder() < 0 ? whole - 1 : whole;
}

// The whole multiples of `step` that lie within `margin` of the row's bounds, counted in steps.
WholeLimits limits_in_steps(const RowLimits& row, double step, double margin) {
  const auto steps_below = [&](Energy limit) {
    if (std::isinf(limit.value())) return limit.value();
    const Energy end = limit + margin;
    double steps = floor_of(end.value() / step);
    // The division may have rounded across a whole number.
    if (Energy(steps + 1).exactly_times(step) <= end) ++steps;
    return Energy(steps).exactly_times(step) > end ? steps - 1 : steps;
  };
  return {0 - steps_below(row.has_lower() ? -row.lower : kInfinity), steps_below(row.upper)};
}

WholeLimits negated(WholeLimits limits) { return {0 - limits.upper, 0 - limits.lower}; }

// A row of at most three bits, with the violation of each of their settings.
struct TruthTable {
  static constexpr std::size_t kMostBits = 3;

  std::array<Variable, kMostBits> bits{};
  std::array<double, 1 << kMostBits> violations{};
};

std::optional<TruthTable> truth_table(const IntegerModel& model, const Row& row, std::size_t bit_count) {
  TruthTable table;
  std::array<unsigned, 1 << TruthTable::kMostBits> masks{};
  if (row.terms.size() >= masks.size()) return std::nullopt;
  std::size_t found = 0;
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    for (const Variable v : model.factors(row.terms[k])) {
      const std::size_t place =
          std::find(table.bits.begin(), table.bits.begin() + found, v) - table.bits.begin();
      if (place == bit_count || !model.domain(v).is_binary()) return std::nullopt;
      if (place == found) table.bits[found++] = v;
      masks[k] |= 1U << place;
    }
  }
  if (found != bit_count) return std::nullopt;
  for (unsigned setting = 0; setting < 1U << bit_count; ++setting) {
    Energy activity;
    for (std::size_t k = 0; k < row.terms.size(); ++k) {
      if ((setting & masks[k]) == masks[k]) activity += model.exact_coefficient(row.terms[k]);
    }
    table.violations[setting] = row.violation_at(activity).value();
  }
  return table;
}

}  // namespace

std::optional<WholeLimits> whole_limits(const IntegerModel& model, const Row& row) {
  double magnitude = 0;
  for (const ModelTerm& term : row.terms) {
    if (!model.exact_coefficient(term).is_integer()) return std::nullopt;
    magnitude +=
        std::max(range_of_term(model, term, model.domains()).magnitude(), std::abs(term.coefficient));
  }
  if (!(magnitude < kLargestExactSum)) return std::nullopt;
  return WholeLimits{row.has_lower() ? 0 - floor_of(row.tolerance - row.lower) : -kInfinity,
                     row.has_upper() ? floor_of(row.upper + row.tolerance) : kInfinity};
}

std::optional<ScaledRow> scaled_to_whole_numbers(const IntegerModel& model, const Row& row) {
  if (!row.is_linear() || row.terms.empty()) return std::nullopt;
  std::int64_t denominator = 1;
  for (const ModelTerm& term : row.terms) {
    denominator = std::lcm(denominator, denominator_of(term.coefficient, kFractionError));
    if (denominator == 0 || denominator > kLargestDenominator) return std::nullopt;
  }
  const auto scale = static_cast<double>(denominator);
  ScaledRow scaled;
  std::int64_t divisor = 0;
  double error = 0;  // The most by which the scaled activity can differ from that of the whole numbers.
  for (const ModelTerm& term : row.terms) {
    const Energy exact = model.exact_coefficient(term).exactly_times(scale);
    const double whole = std::round(exact.value());
    if (!(std::abs(whole) < kLargestExactSum)) return std::nullopt;
    error += (std::abs((exact - whole).value()) * Interval::of(model.domain(term.variable))).magnitude();
    scaled.coefficients.push_back(static_cast<std::int64_t>(whole));
    divisor = std::gcd(divisor, scaled.coefficients.back());
  }
  if (!(error < 1)) return std::nullopt;
  for (std::int64_t& coefficient : scaled.coefficients) coefficient /= divisor;
  RowLimits limits;
  if (row.has_lower()) limits.lower = row.lower.exactly_times(scale);
  if (row.has_upper()) limits.upper = row.upper.exactly_times(scale);
  const double margin = row.tolerance * scale + error;
  scaled.limits = limits_in_steps(limits, static_cast<double>(divisor),
                                  margin + rounding_error(margin, row.terms.size()));
  scaled.factor = scale / static_cast<double>(divisor);
  // Beyond this, a double cannot say which whole number a bound is.
  for (const double limit : {scaled.limits.lower, scaled.limits.upper}) {
    if (std::isfinite(limit) && std::abs(limit) >= kLargestExactSum) return std::nullopt;
  }
  return scaled;
}

std::optional<CountLimits> as_count(const IntegerModel& model, const Row& row) {
  if (!row.is_linear() || row.terms.empty()) return std::nullopt;
  const double coefficient = row.terms.front().coefficient;
  for (const ModelTerm& term : row.terms) {
    if (model.exact_coefficient(term) != coefficient || !model.domain(term.variable).is_binary())
      return std::nullopt;
  }
  WholeLimits limits = limits_in_steps(row, std::abs(coefficient), row.tolerance);
  if (coefficient < 0) limits = negated(limits);
  const double lower = std::max(limits.lower, 0.0);
  const double upper = std::min(limits.upper, static_cast<double>(row.terms.size()));
  if (lower > upper) return std::nullopt;
  return CountLimits{static_cast<std::int64_t>(lower), static_cast<std::int64_t>(upper),
                     std::abs(coefficient)};
}

void ForbiddenPair::add_penalty(double penalty, std::vector<Term>& terms) const {
  // The product of x or 1 - x with y or 1 - y.
  const double first_sign = first_value ? 1 : -1;
  const double second_sign = second_value ? 1 : -1;
  terms.push_back({first, second, first_sign * second_sign * penalty});
  if (!second_value) terms.push_back({first, first, first_sign * penalty});
  if (!first_value) terms.push_back({second, second, second_sign * penalty});
}

std::optional<ForbiddenPair> as_forbidden_pair(const IntegerModel& model, const Row& row) {
  const std::optional<TruthTable> table = truth_table(model, row, 2);
  if (!table) return std::nullopt;
  std::optional<ForbiddenPair> pair;
  for (unsigned setting = 0; setting < 4; ++setting) {
    if (table->violations[setting] == 0) continue;
    if (pair) return std::nullopt;
    pair = {table->bits[0], table->bits[1], (setting & 1) != 0, (setting & 2) != 0,
            table->violations[setting]};
  }
  return pair;
}

std::optional<ProductDefinition> as_product_definition(const IntegerModel& model, const Row& row) {
  const std::optional<TruthTable> table = truth_table(model, row, 3);
  for (unsigned result = 0; table && result < 3; ++result) {
    const unsigned left = (result + 1) % 3;
    const unsigned right = (result + 2) % 3;
    bool agrees = true;
    for (unsigned setting = 0; setting < 8; ++setting) {
      const bool is_product = (setting >> result & 1) == (setting >> left & setting >> right & 1);
      agrees &= is_product == (table->violations[setting] == 0);
    }
    if (agrees) return ProductDefinition{table->bits[result], table->bits[left], table->bits[right]};
  }
  return std::nullopt;
}

}  // namespace kiln
