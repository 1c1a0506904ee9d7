#pragma once

#include <fmt/format.h>

#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/qubo/energy.hpp"

namespace kiln {

using Integer = std::int64_t;
// A whole number of any size. Up to 128 bits it takes no memory beside its own.
using BigInt =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
using BigVector = std::vector<BigInt>;
// A list of rows.
using BigMatrix = std::vector<BigVector>;

// Two numbers of this many bits can be added in an Integer.
inline constexpr std::size_t kWordBits = 62;

// Of the magnitude; 0 for 0.
inline std::size_t bit_length(const BigInt& number) {
  const auto& limbs = number.backend();
  const auto top = limbs.limbs()[limbs.size() - 1];
  return (limbs.size() - 1) * 8 * sizeof(top) + std::bit_width(top);
}
inline std::size_t bit_length(Integer number) {
  return std::bit_width(static_cast<std::uint64_t>(std::abs(number)));
}
// The greatest among the entries.
std::size_t bit_length(const BigVector& numbers);
inline bool fits_word(const BigInt& number) {
  return number.backend().size() == 1 && *number.backend().limbs() >> kWordBits == 0;
}
// The natural logarithm of a positive number, which may be beyond the range of a double.
double logarithm(const BigInt& number);
// The number times 2^places, rounded towards 0. The places may be negative.
BigInt shifted(const BigInt& number, std::ptrdiff_t places);

BigInt to_big(Int128 number);
// The number must fit.
Int128 to_int128(const BigInt& number);
// The number must fit. Boost's own conversion checks that, and takes several times as long.
inline Integer to_word(const BigInt& number) {
  static_assert(sizeof(*number.backend().limbs()) == sizeof(Integer));
  const std::uint64_t magnitude = *number.backend().limbs();
  return static_cast<Integer>(number.backend().sign() ? -magnitude : magnitude);
}

// In all of these, the divisor or the modulus is positive.
BigInt floor_divide(const BigInt& number, const BigInt& divisor);
BigInt ceiling_divide(const BigInt& number, const BigInt& divisor);
BigInt nearest_quotient(const BigInt& number, const BigInt& divisor);
// From 0 to below the modulus.
BigInt residue_of(const BigInt& number, const BigInt& modulus);
// The remainder nearest to 0, and the negative one of two that are equally near.
BigInt centred_remainder(const BigInt& number, const BigInt& modulus);
// Nothing if the two have a common divisor.
std::optional<BigInt> inverse_modulo(const BigInt& number, const BigInt& modulus);

BigInt common_divisor(BigInt first, BigInt second);
// 0 for no numbers.
BigInt common_divisor(std::span<const BigInt> numbers);

BigInt inner_product(const BigVector& first, const BigVector& second);
// The sum of the rows, each times its factor.
BigVector combination(const BigVector& factors, std::span<const BigVector> rows);

// The bytes that a number of this size takes.
double bytes_of(const BigInt& number);

void append_decimal(std::string& text, const BigInt& number);
std::string to_decimal(const BigInt& number);
// The text must be decimal digits alone.
BigInt from_decimal(std::string_view digits);

}  // namespace kiln

template <>
struct fmt::formatter<kiln::BigInt> : fmt::formatter<std::string_view> {
  template <class Context>
  auto format(const kiln::BigInt& number, Context& context) const {
    return fmt::formatter<std::string_view>::format(kiln::to_decimal(number), context);
  }
};
