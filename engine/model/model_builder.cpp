#include "engine/model/model_builder.hpp"

#include <algorithm>

#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

// Leaves room to multiply a coefficient by a few values, and to square the result, within a double.
constexpr double kLargestCoefficient = 1e100;
// A row shares its limits with one of the last few different ones, if they are equal.
constexpr std::size_t kLimitsCompared = 8;
// Variables, rows and factors are numbered in 32 bits.
constexpr std::size_t kMostParts = 2'000'000'000;

void check_count(std::size_t count, const std::string& parts) {
  if (count >= kMostParts) throw InputError("a model may have " + std::to_string(kMostParts) + " " + parts);
}

void check_limits(const RowLimits& limits) {
  if (std::isnan(limits.lower.value()) || std::isnan(limits.upper.value()))
    throw InputError("a bound is NaN");
  if (limits.lower > kLargestCoefficient || limits.upper < -kLargestCoefficient)
    throw InputError("a bound is infinite or beyond 1e100, on the side where the row can never hold");
  if (limits.lower > limits.upper) throw InputError("the lower bound is above the upper one");
  for (const double value : {limits.tolerance, limits.linear_cost, limits.quadratic_cost}) {
    if (!(value >= 0 && value <= kLargestCoefficient))
      throw InputError("a weight or a tolerance is not a number from 0 to 1e100");
  }
}

}  // namespace

void Polynomial::normalise(const std::vector<Domain>& domains) {
  for (StoredTerm& term : terms_) {
    if (term.degree < 2) continue;
    Variable* const first = factors_.data() + term.first;
    std::sort(first, first + term.degree);
    std::size_t kept = 0;
    for (const Variable v : std::span(first, term.degree)) {
      const bool repeats = kept > 0 && first[kept - 1] == v;
      if (repeats && domains[v] == Domain::spin()) {
        --kept;
      } else if (!repeats || !domains[v].is_binary()) {
        first[kept++] = v;
      }
    }
    term.degree = kept;
  }
  const auto precedes = [&](const StoredTerm& a, const StoredTerm& b) {
    if (a.degree != b.degree) return a.degree < b.degree;
    const Variable* all = factors_.data();
    return std::lexicographical_compare(all + a.first, all + a.first + a.degree, all + b.first,
                                        all + b.first + b.degree);
  };
  if (!std::is_sorted(terms_.begin(), terms_.end(), precedes))
    std::stable_sort(terms_.begin(), terms_.end(), precedes);
  std::size_t kept = 0;
  for (std::size_t next = 0; next < terms_.size();) {
    StoredTerm sum = terms_[next++];
    while (next < terms_.size() && !precedes(sum, terms_[next]))
      sum.coefficient += terms_[next++].coefficient;
    if (sum.coefficient != 0) terms_[kept++] = sum;
  }
  terms_.resize(kept);
}

Variable ModelBuilder::add_variable(Domain domain, std::string name) {
  check_count(size(), "variables");
  const std::string shown = name.empty() ? std::to_string(size()) : name;
  if (domain.lower > domain.upper) throw InputError("no integer lies between the bounds of " + shown);
  if (domain.lower >= Domain::kNoBound || domain.upper <= -Domain::kNoBound)
    throw InputError("the values of " + shown + " are beyond 2^53 - 2 in magnitude");
  if (!name.empty()) {
    data_.names.resize(size());
    data_.names.push_back(std::move(name));
  }
  data_.domains.push_back(domain);
  return size() - 1;
}

void ModelBuilder::check_term(Energy coefficient, std::span<const Variable> factors) const {
  if (!(std::abs(coefficient.value()) <= kLargestCoefficient))
    throw InputError("a coefficient is NaN, infinite or beyond 1e100");
  for (const Variable v : factors) {
    if (v >= size()) throw InputError("variable " + std::to_string(v) + " is out of range");
  }
}

void ModelBuilder::add_to_objective(Energy coefficient, std::span<const Variable> factors) {
  check_term(coefficient, factors);
  if (factors.size() == 1 || (factors.size() == 2 && factors[0] != factors[1])) {
    quadratic_terms_.push_back({factors.front(), factors.back(), coefficient});
  } else {
    higher_terms_.add(coefficient, factors);
  }
}

void ModelBuilder::append_term(Energy coefficient, std::span<const Variable> factors) {
  check_count(data_.factors.size() + data_.terms.size(), "terms and factors");
  const bool is_linear = factors.size() == 1;
  if (coefficient.remainder() != 0) {
    data_.remainders.resize(data_.terms.size());
    data_.remainders.push_back(coefficient.remainder());
  }
  data_.terms.push_back({coefficient.value(),
                         is_linear ? factors[0] : static_cast<Variable>(data_.factors.size()),
                         static_cast<std::uint32_t>(factors.size())});
  if (!is_linear) data_.factors.insert(data_.factors.end(), factors.begin(), factors.end());
}

std::uint32_t ModelBuilder::index_of(const RowLimits& limits) {
  std::vector<RowLimits>& all = data_.limits;
  for (std::size_t back = 1; back <= std::min(all.size(), kLimitsCompared); ++back) {
    if (all[all.size() - back] == limits) return static_cast<std::uint32_t>(all.size() - back);
  }
  all.push_back(limits);
  return static_cast<std::uint32_t>(all.size() - 1);
}

void ModelBuilder::add_row(Polynomial& polynomial, RowLimits limits) {
  check_count(data_.limits_of.size(), "rows");
  check_limits(limits);
  for (std::size_t k = 0; k < polynomial.size(); ++k)
    check_term(polynomial.coefficient(k), polynomial.factors(k));
  polynomial.normalise(data_.domains);
  for (std::size_t k = 0; k < polynomial.size(); ++k) {
    if (!polynomial.factors(k).empty()) {
      append_term(polynomial.coefficient(k), polynomial.factors(k));
      continue;
    }
    if (limits.has_lower()) limits.lower += -polynomial.coefficient(k);
    if (limits.has_upper()) limits.upper += -polynomial.coefficient(k);
  }
  polynomial.clear();
  data_.row_starts.push_back(data_.terms.size());
  data_.limits_of.push_back(index_of(limits));
}

IntegerModel ModelBuilder::build() && {
  higher_terms_.normalise(data_.domains);
  for (std::size_t k = 0; k < higher_terms_.size(); ++k) {
    const Energy coefficient = higher_terms_.coefficient(k);
    const auto factors = higher_terms_.factors(k);
    if (factors.empty()) {
      data_.constant = coefficient;
    } else if (factors.size() == 1 || (factors.size() == 2 && factors[0] != factors[1])) {
      quadratic_terms_.push_back({factors.front(), factors.back(), coefficient});
    } else {
      append_term(coefficient, factors);
    }
  }
  if (!data_.remainders.empty()) data_.remainders.resize(data_.terms.size());
  if (!data_.quadratic_part)
    data_.quadratic_part = std::make_shared<const Qubo>(size(), std::move(quadratic_terms_));
  return IntegerModel(std::make_shared<const IntegerModel::Data>(std::move(data_)));
}

}  // namespace kiln
