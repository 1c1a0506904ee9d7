#include "engine/transform/clauses/boolean_form.hpp"

#include <algorithm>

#include "engine/model/fractions.hpp"
#include "engine/model/interval.hpp"

namespace kiln {
namespace {

// Whole coefficients are taken as they are while their magnitudes add up to less than this.
constexpr double kLargestWholeTotal = 0x1p60;
// Other coefficients are rounded so that their magnitudes add up to a number of at most this many bits.
constexpr int kBitsOfRoundedTotal = 48;
// How far a coefficient can be from the fraction that was meant, relative to it.
constexpr double kErrorOfWrittenFraction = 1e-14;
// What the sums and products of an Energy may have lost, relative to their magnitude.
constexpr double kErrorOfEnergies = 1e-27;
// The magnitudes of a form must lie between this and its inverse, so that nothing overflows or underflows.
constexpr double kLargestFormMagnitude = 1e150;

// What the coefficients are multiplied by before they are rounded.
double scale_for(const BooleanForm& form, double total) {
  std::int64_t denominator = 1;
  for (const auto& [variable, coefficient] : form.entries) {
    if (denominator == 0 || denominator > kLargestDenominator) break;
    if (!coefficient.is_integer())
      denominator = std::lcm(denominator, denominator_of(coefficient.value(), kErrorOfWrittenFraction));
  }
  const auto scale = static_cast<double>(denominator);
  if (denominator > 0 && denominator <= kLargestDenominator && scale * total < kLargestWholeTotal)
    return scale;
  return std::ldexp(1, kBitsOfRoundedTotal - 1 - std::ilogb(total));
}

LiteralWeight nearest_weight(Energy value) {
  const double whole = std::round(value.value());
  return static_cast<LiteralWeight>(whole) + std::llround((value - whole).value());
}

}  // namespace

void BooleanForm::normalise() {
  if (!std::ranges::is_sorted(entries, {}, &Entry::variable))
    std::ranges::stable_sort(entries, {}, &Entry::variable);
  std::size_t kept = 0;
  for (const Entry& entry : entries) {
    if (kept > 0 && entries[kept - 1].variable == entry.variable) {
      entries[kept - 1].coefficient += entry.coefficient;
    } else {
      entries[kept++] = entry;
    }
  }
  entries.resize(kept);
  std::erase_if(entries, [](const Entry& entry) { return entry.coefficient == 0; });
}

BooleanForm BooleanForm::negated() const {
  BooleanForm negative{-constant, entries};
  for (Entry& entry : negative.entries) entry.coefficient = -entry.coefficient;
  return negative;
}

// Any unit would be sound, since whatever it leaves of a coefficient is charged to the error.
std::optional<RoundedForm> RoundedForm::of(const BooleanForm& form) {
  double total = 0;
  for (const auto& entry : form.entries) total += std::abs(entry.coefficient.value());
  const double magnitude = total + std::abs(form.constant.value());
  if (!(magnitude < kLargestFormMagnitude)) return std::nullopt;
  RoundedForm rounded{form.constant, {}};
  if (form.entries.empty()) return rounded;
  if (total < 1 / kLargestFormMagnitude) return std::nullopt;

  const double scale = scale_for(form, total);
  LiteralWeight divisor = 0;
  rounded.entries.reserve(form.entries.size());
  for (const auto& [variable, coefficient] : form.entries) {
    rounded.entries.push_back(
        {variable, nearest_weight(scale == 1 ? coefficient : coefficient.exactly_times(scale))});
    if (divisor != 1) divisor = std::gcd(divisor, rounded.entries.back().weight);
  }
  rounded.unit = static_cast<double>(divisor) / scale;
  for (std::size_t k = 0; k < form.entries.size(); ++k) {
    LiteralWeight& weight = rounded.entries[k].weight;
    weight /= divisor;
    const Energy kept = Energy::from_integer(weight).exactly_times(rounded.unit);
    rounded.error += std::abs((form.entries[k].coefficient - kept).value());
  }
  std::erase_if(rounded.entries, [](const WeightedLiteral& entry) { return entry.weight == 0; });
  if (rounded.error > 0)
    rounded.error += rounding_error(rounded.error, form.entries.size()) + kErrorOfEnergies * magnitude;
  return rounded;
}

Energy RoundedForm::least_value_at(LiteralWeight sum) const {
  return constant + Energy::from_integer(sum).exactly_times(unit) - error;
}

LiteralWeight RoundedForm::largest_sum_within(Energy value) const {
  constexpr double kBeyondAllSums = 2 * kLargestWholeTotal;
  const double estimate = (value - least_value_at(0)).value() / unit;
  if (!(std::abs(estimate) < kBeyondAllSums))
    return static_cast<LiteralWeight>(estimate < 0 ? -kBeyondAllSums : kBeyondAllSums);
  // A double lacks the last digits of a large sum, so what is left over is divided again.
  auto sum = static_cast<LiteralWeight>(estimate);
  sum +=
      std::llround(std::clamp((value - least_value_at(sum)).value() / unit, -kBeyondAllSums, kBeyondAllSums));
  return least_value_at(sum) > value ? sum - 1 : sum;
}

}  // namespace kiln
