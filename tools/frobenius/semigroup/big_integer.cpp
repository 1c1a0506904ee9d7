#include "tools/frobenius/semigroup/big_integer.hpp"

#include <algorithm>
#include <boost/integer/extended_euclidean.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace kiln {
namespace {

constexpr unsigned kHalfOfInt128 = 64;
constexpr std::size_t kInlineBits = 128;

}  // namespace

std::size_t bit_length(const BigVector& numbers) {
  std::size_t longest = 0;
  for (const BigInt& number : numbers) longest = std::max(longest, bit_length(number));
  return longest;
}

double logarithm(const BigInt& number) {
  const std::size_t dropped = std::max(bit_length(number), kWordBits) - kWordBits;
  return std::log(static_cast<double>(to_word(number >> dropped))) +
         static_cast<double>(dropped) * std::numbers::ln2;
}

BigInt shifted(const BigInt& number, std::ptrdiff_t places) {
  const BigInt magnitude = places < 0 ? abs(number) >> -places : abs(number) << places;
  return number < 0 ? -magnitude : magnitude;
}

BigInt to_big(Int128 number) {
  if (number == static_cast<Integer>(number)) return static_cast<Integer>(number);
  return shifted(static_cast<Integer>(number >> kHalfOfInt128), kHalfOfInt128) +
         static_cast<std::uint64_t>(number);
}

Int128 to_int128(const BigInt& number) {
  if (fits_word(number)) return to_word(number);
  const BigInt high = abs(number) >> kHalfOfInt128;
  const BigInt low = abs(number) - (high << kHalfOfInt128);
  return number.sign() * ((Int128{to_word(high)} << kHalfOfInt128) + low.convert_to<std::uint64_t>());
}

BigInt floor_divide(const BigInt& number, const BigInt& divisor) {
  return (number < 0 ? number - divisor + 1 : number) / divisor;
}

BigInt ceiling_divide(const BigInt& number, const BigInt& divisor) { return -floor_divide(-number, divisor); }

BigInt nearest_quotient(const BigInt& number, const BigInt& divisor) {
  return floor_divide(number + (divisor >> 1), divisor);
}

BigInt residue_of(const BigInt& number, const BigInt& modulus) {
  const BigInt remainder = number % modulus;
  return remainder < 0 ? remainder + modulus : remainder;
}

BigInt centred_remainder(const BigInt& number, const BigInt& modulus) {
  const BigInt half = modulus >> 1;
  return residue_of(number + half, modulus) - half;
}

std::optional<BigInt> inverse_modulo(const BigInt& number, const BigInt& modulus) {
  if (modulus == 1) return 0;
  const BigInt residue = residue_of(number, modulus);
  if (residue == 0) return std::nullopt;
  const auto bezout = boost::integer::extended_euclidean(residue, modulus);
  if (bezout.gcd != 1) return std::nullopt;
  return residue_of(bezout.x, modulus);
}

BigInt common_divisor(BigInt first, BigInt second) {
  while (!fits_word(first) || !fits_word(second)) {
    if (second == 0) return abs(first);
    first %= second;
    first.swap(second);
  }
  return std::gcd(to_word(first), to_word(second));
}

BigInt common_divisor(std::span<const BigInt> numbers) {
  BigInt divisor = 0;
  for (const BigInt& number : numbers) divisor = common_divisor(number, divisor);
  return divisor;
}

BigInt inner_product(const BigVector& first, const BigVector& second) {
  BigInt sum = 0;
  for (std::size_t j = 0; j < first.size(); ++j) {
    if (first[j] != 0) sum += first[j] * second[j];
  }
  return sum;
}

BigVector combination(const BigVector& factors, std::span<const BigVector> rows) {
  BigVector sum(rows.front().size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (factors[k] == 0) continue;
    for (std::size_t j = 0; j < sum.size(); ++j) sum[j] += factors[k] * rows[k][j];
  }
  return sum;
}

double bytes_of(const BigInt& number) {
  const std::size_t bits = bit_length(number);
  const std::size_t bytes = sizeof(BigInt) + (bits > kInlineBits ? sizeof(BigInt) + bits / 8 : 0);
  return static_cast<double>(bytes);
}

void append_decimal(std::string& text, const BigInt& number) {
  if (fits_word(number)) {
    const fmt::format_int digits(to_word(number));
    text.append(digits.data(), digits.size());
  } else {
    text += number.str();
  }
}

std::string to_decimal(const BigInt& number) {
  std::string text;
  append_decimal(text, number);
  return text;
}

BigInt from_decimal(std::string_view digits) {
  // Boost would take a leading 0 for the mark of an octal number.
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size() - 1));
  return BigInt(std::string(digits));
}

}  // namespace kiln
