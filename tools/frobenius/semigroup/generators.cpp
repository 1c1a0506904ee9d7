#include "tools/frobenius/semigroup/generators.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiln {

Generators::Generators(BigVector given, CommonDivisor rule) : values_(given) {
  if (values_.size() > kMostGenerators)
    throw InputError(fmt::format("more generators than the limit of {}", kMostGenerators));
  std::erase(values_, 0);
  std::sort(values_.begin(), values_.end());
  values_.erase(std::unique(values_.begin(), values_.end()), values_.end());
  if (values_.empty()) throw InputError("no positive generators are given; see --help");
  divisor_ = common_divisor(values_);
  if (divisor_ > 1 && rule == CommonDivisor::refused)
    throw InputError(
        fmt::format("the generators' gcd is {}, not 1, so they leave infinitely many gaps", divisor_));
  for (BigInt& value : values_) value /= divisor_;
  for (BigInt& generator : given) {
    generator /= divisor_;
    indices_of_given_.push_back(generator == 0 ? std::nullopt : std::optional(index_of(generator)));
  }
}

std::size_t Generators::index_of(const BigInt& generator) const {
  return std::lower_bound(values_.begin(), values_.end(), generator) - values_.begin();
}

std::optional<BigInt> Generators::divided(const BigInt& value) const {
  return value % divisor_ == 0 ? std::optional(value / divisor_) : std::nullopt;
}

Coefficients Generators::as_given(Coefficients coefficients) const {
  Coefficients result;
  result.reserve(indices_of_given_.size());
  for (const std::optional<std::size_t> index : indices_of_given_)
    result.push_back(index ? std::exchange(coefficients[*index], 0) : 0);
  return result;
}

double log_simplex_volume(std::span<const BigInt> generators) {
  double volume = 0;
  double dimension = 0;
  for (const BigInt& generator : generators) volume -= std::log(++dimension) + logarithm(generator);
  return volume;
}

}  // namespace kiln
