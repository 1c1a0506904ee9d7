#include "formats/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace kiln {
namespace {

ParsedNumber good(Energy value) { return {ParsedNumber::Status::ok, value + 0.0, {}}; }
ParsedNumber bad(std::string_view fault) { return {ParsedNumber::Status::bad_number, 0, fault}; }

bool all_digits(std::string_view text) { return std::all_of(text.begin(), text.end(), is_digit); }

ParsedNumber parse_magnitude(std::string_view text) {
  const std::string_view whole = text.substr(0, text.find('.'));
  const bool fraction_is_zero = text.find_first_not_of('0', whole.size() + 1) == std::string_view::npos;
  if (whole.size() > 15 && whole.size() <= 31 && all_digits(whole) && fraction_is_zero) {
    Int128 value = 0;
    for (const char digit : whole) value = 10 * value + (digit - '0');
    return good(Energy::from_integer(value));
  }
  const bool hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  if (hexadecimal) text.remove_prefix(2);
  if (text.starts_with('-')) return {};
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(
      text.data(), last, value, hexadecimal ? std::chars_format::hex : std::chars_format::general);
  if (error == std::errc::invalid_argument || (end != last && !std::isfinite(value))) return {};
  if (end != last) return bad("is not a number");
  if (error != std::errc()) return bad("is beyond the range of a double");
  return std::isfinite(value) ? good(value) : bad("is not a finite number");
}

// Nearly all numbers are of this kind. Their digits and their power of ten are exact in a double, so one
// division rounds correctly (Clinger, 1990).
std::optional<double> parse_short_decimal(std::string_view text) {
  constexpr std::size_t kMostCharacters = 15;
  const bool is_negative = text.starts_with('-');
  if (is_negative) text.remove_prefix(1);
  if (text.empty() || text.size() > kMostCharacters || text == ".") return std::nullopt;
  std::int64_t digits = 0;
  std::int64_t divisor = 0;  // 0 until the point.
  for (const char c : text) {
    if (c == '.' && divisor == 0) {
      divisor = 1;
      continue;
    }
    if (!is_digit(c)) return std::nullopt;
    digits = 10 * digits + (c - '0');
    divisor *= 10;
  }
  return static_cast<double>(is_negative ? -digits : digits) /
         static_cast<double>(std::max<std::int64_t>(divisor, 1));
}

// Decimal commas and Fortran's exponents.
ParsedNumber parse_dialect(std::string_view text) {
  std::string plain(text);
  if (const std::size_t comma = plain.find(','); comma != std::string::npos) {
    const std::string_view after = text.substr(comma + 1);
    const bool could_group =
        comma >= 1 && comma <= 3 && text[0] != '0' && after.size() == 3 && all_digits(after);
    if (could_group || after.find(',') != std::string_view::npos ||
        text.find('.') != std::string_view::npos) {
      return bad("is ambiguous: its comma could be a thousands mark; use a decimal point and no grouping");
    }
    plain[comma] = '.';
  }
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  return parse_magnitude(plain);
}

}  // namespace

ParsedNumber parse_number(std::string_view text) {
  if (const std::optional<double> plain = parse_short_decimal(text)) return good(*plain);
  bool negative = false;
  for (const std::string_view sign : {"-", "+", "\xe2\x88\x92", "\xe2\x80\x93"}) {
    if (!text.starts_with(sign)) continue;
    negative = sign != "+";
    text.remove_prefix(sign.size());
    break;
  }
  ParsedNumber number = parse_magnitude(text);
  if (number.status == ParsedNumber::Status::bad_number &&
      text.find_first_of(",dD") != std::string_view::npos) {
    number = parse_dialect(text);
  }
  if (negative) number.value = 0 - number.value;
  return number;
}

void DecimalMarks::see(std::string_view number) {
  has_comma_ |= number.find(',') != std::string_view::npos;
  if (number.size() < 5 || number[number.size() - 4] != '.') return;
  const std::string_view digits = number.substr(number.starts_with('-') ? 1 : 0);
  has_doubtful_point_ |= digits.size() <= 7 && digits[0] != '0';
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(count) : std::nullopt;
}

bool is_exact_integer(Energy weight) {
  constexpr Int128 kLimit = Int128{1'000'000'000'000'000} * 10'000'000'000'000'000;
  return weight.is_integer() && weight.to_integer() < kLimit && weight.to_integer() > -kLimit;
}

std::string format_weight(Energy weight, bool allow_exponent) {
  if (is_exact_integer(weight)) return fmt::format("{}", weight.to_integer());
  if (allow_exponent) return fmt::format("{}", weight.value());
  char digits[400];
  return {digits,
          std::to_chars(digits, digits + sizeof digits, weight.value(), std::chars_format::fixed).ptr};
}

std::string format_briefly(Energy value) {
  return is_exact_integer(value) ? format_weight(value) : fmt::format("{:.14g}", value.value());
}

std::string format_energy(Energy energy) {
  const double size = std::abs(energy.value());
  if (size < 0x1p30 || size >= 0x1p120) return fmt::format("{:8.5f}", energy.value() + 0.0);
  const Energy magnitude = energy < 0 ? -energy : energy;
  Int128 whole = Energy(magnitude).to_integer();
  const Int128 scaled = std::llround((magnitude - Energy::from_integer(whole)).value() * 1e5) + 200'000;
  whole += scaled / 100'000 - 2;
  return fmt::format("{}{}.{:05}", energy < 0 ? "-" : "", whole, static_cast<int>(scaled % 100'000));
}

}  // namespace kiln
