#include "tools/frobenius/semigroup/generators.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace kiln {

Generators::Generators(std::vector<Integer> given, CommonDivisor rule)
    : given_(std::move(given)), values_(given_) {
  if (values_.size() > kMostGenerators)
    throw InputError(fmt::format("more generators than the limit of {}", kMostGenerators));
  std::erase(values_, 0);
  std::sort(values_.begin(), values_.end());
  values_.erase(std::unique(values_.begin(), values_.end()), values_.end());
  if (values_.empty()) throw InputError("no positive generators are given; see --help");
  divisor_ = std::accumulate(values_.begin(), values_.end(), Integer{0}, std::gcd<Integer, Integer>);
  if (divisor_ > 1 && rule == CommonDivisor::refused)
    throw InputError(
        fmt::format("the generators' gcd is {}, not 1, so they leave infinitely many gaps", divisor_));
  for (Integer& value : values_) value /= divisor_;
}

Coefficients Generators::as_given(Coefficients coefficients) const {
  Coefficients result;
  for (const Integer generator : given_) {
    const auto place =
        std::lower_bound(values_.begin(), values_.end(), generator / divisor_) - values_.begin();
    result.push_back(generator == 0 ? 0 : std::exchange(coefficients[place], 0));
  }
  return result;
}

}  // namespace kiln
