#include "tools/flags/flags.hpp"

#include <fmt/format.h>

#include "formats/table.hpp"

namespace kiln {

void Value::reject(const std::string& expected) const {
  throw InputError(fmt::format("{} takes {}, not {}", flag_, expected, quote(text_)));
}

Energy Value::number() const {
  const ParsedNumber parsed = parse_number(trim(text_));
  if (!parsed) reject("a number");
  return parsed.value;
}

double Value::real(double lowest, double highest) const {
  const double value = number().value();
  if (value < lowest || value > highest) reject(fmt::format("a number from {} to {}", lowest, highest));
  return value;
}

std::int64_t Value::integer(std::int64_t lowest, std::int64_t highest) const {
  const Energy value = number();
  if (!value.is_integer() || value.to_integer() < lowest || value.to_integer() > highest) {
    reject(fmt::format("a whole number from {} to {}", lowest, highest));
  }
  return static_cast<std::int64_t>(value.to_integer());
}

std::uint64_t Value::seed() const {
  const Energy value = number();
  if (!value.is_integer() || value < -0x1p63 || value >= 0x1p64) reject("a whole number of at most 64 bits");
  return static_cast<std::uint64_t>(value.to_integer());
}

std::size_t Value::choice(const std::vector<std::string_view>& names) const {
  std::string all;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (names[k] == trim(text_)) return k;
    all += fmt::format("{}{}", k == 0 ? "" : k + 1 == names.size() ? " or " : ", ", names[k]);
  }
  reject(all);
}

std::vector<Value> Value::split(char separator) const {
  std::vector<Value> parts;
  for (std::size_t start = 0; start <= text_.size(); start += parts.back().text_.size() + 1) {
    parts.emplace_back(flag_, text_.substr(start, text_.find(separator, start) - start));
  }
  return parts;
}

}  // namespace kiln
