#include "engine/transform/recover/prepare/rounding.hpp"

#include <bit>

namespace kiln {
namespace {

// With fewer decimals or digits than these, numbers are taken to be exact. With more, they are as good as
// exact.
constexpr int kFewestRoundedDecimals = 4;
constexpr int kFewestRoundedDigits = 6;
constexpr int kMostRoundedDigits = 11;
// How far the sums that turn spins into bits may move a number, relatively.
constexpr double kConversionError = 1e-13;
// Numbers have been rounded to float32 if all are such, and some need more than this many of its 24 bits.
// They may have been added up as such too, so their error is taken to be four roundings.
constexpr int kBitsOfRoundedFloat = 20;
constexpr double kFloatError = 4 * 0x1p-24;
constexpr std::size_t kSampledCouplers = 200;

bool has_decimals(double number, double decimals) {
  const double scaled = number * std::pow(10, decimals);
  return std::abs(scaled - std::round(scaled)) <= kConversionError * std::abs(scaled);
}

bool has_digits(double number, double digits) {
  return has_decimals(number, digits - 1 - std::floor(std::log10(std::abs(number))));
}

// The least count, up to one more than `most`, from which has_count(number, count) holds for all the numbers.
int count_for_all(const std::vector<double>& numbers, int most, bool (*has_count)(double, double)) {
  int count = 0;
  for (const double number : numbers) {
    while (count <= most && !has_count(number, count)) ++count;
  }
  return count;
}

bool are_rounded_floats(const std::vector<double>& numbers) {
  bool needs_all_bits = false;
  for (const double number : numbers) {
    if (std::abs(number) > std::numeric_limits<float>::max()) return false;
    const auto single = static_cast<float>(number);
    if (std::abs(single - number) > kConversionError * std::abs(number)) return false;
    needs_all_bits |= std::countr_zero(std::bit_cast<std::uint32_t>(single)) <
                      std::numeric_limits<float>::digits - kBitsOfRoundedFloat;
  }
  return needs_all_bits;
}

// None if the numbers have all their digits, or so few that they are meant as they are.
Rounding rounding_of(const std::vector<double>& numbers) {
  if (std::ranges::all_of(numbers, [](double number) { return 8 * number == std::round(8 * number); }))
    return {};
  if (are_rounded_floats(numbers)) return {0, kFloatError};
  Rounding rounding;
  const int digits = count_for_all(numbers, kMostRoundedDigits, has_digits);
  // A float32 is printed with up to nine digits, which say no more than it holds.
  if (digits >= kFewestRoundedDigits && digits <= kMostRoundedDigits)
    rounding.relative = std::max(5 * std::pow(10, -digits), digits <= 9 ? kFloatError : 0);
  const int decimals = count_for_all(numbers, kMostRoundedDigits, has_decimals);
  if (decimals >= kFewestRoundedDecimals && decimals <= kMostRoundedDigits)
    rounding.absolute = 0.5 * std::pow(10, -decimals);
  return rounding;
}

}  // namespace

std::vector<double> some_couplers(const Qubo& qubo, std::size_t most) {
  const std::size_t stride = qubo.coupler_count() / most + 1;
  std::vector<double> magnitudes;
  std::size_t at = 0;
  for (Variable v = 0; v < qubo.size(); at -= qubo.degree(v++)) {
    for (; at < qubo.degree(v); at += stride) {
      if (qubo.neighbours(v)[at] > v) magnitudes.push_back(std::abs(qubo.weights(v)[at]));
    }
  }
  return magnitudes;
}

// A coupler over spins is a quarter of that over bits.
Rounding rounding_of_couplers(const Qubo& qubo) {
  std::vector<double> couplers = some_couplers(qubo, kSampledCouplers);
  const Rounding over_bits = rounding_of(couplers);
  for (double& coupler : couplers) coupler /= 4;
  const Rounding over_spins = rounding_of(couplers);
  return {std::max(over_bits.absolute, 4 * over_spins.absolute),
          std::max(over_bits.relative, over_spins.relative)};
}

}  // namespace kiln
