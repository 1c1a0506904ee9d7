#include "engine/model/propagation.hpp"

#include <numeric>

namespace kiln {
namespace {

constexpr std::size_t kMostPropagationPasses = 20;
// A domain that has lost less than this share of its values wakes no row.
constexpr double kLeastNarrowing = 0.02;
// Covers the rounding of a cofactor, a division and a root, relative to the result.
constexpr double kQuotientError = 1e-12;

// The sum of one end of several intervals, from which any one of them can be taken out again.
struct EndSum {
  double finite = 0;
  double magnitude = 0;
  std::size_t infinite_ends = 0;

  void add(double end) {
    if (std::isinf(end)) {
      ++infinite_ends;
    } else {
      finite += end;
      magnitude += std::abs(end);
    }
  }
  // What is left of a limit when all the ends but this one are taken from it, or else `unlimited`.
  [[nodiscard]] double room(double limit, double end, double unlimited) const {
    if (std::isinf(limit) || infinite_ends > (std::isinf(end) ? 1 : 0)) return unlimited;
    return limit - finite + (std::isinf(end) ? 0 : end);
  }
};

double root(double value, std::size_t exponent) {
  return exponent == 1 ? value
                       : std::copysign(std::pow(std::abs(value), 1.0 / static_cast<double>(exponent)), value);
}

bool is_much_narrower(const Domain& before, const Domain& after) {
  return before.has_lower() != after.has_lower() || before.has_upper() != after.has_upper() ||
         static_cast<double>(before.steps() - after.steps()) >=
             kLeastNarrowing * static_cast<double>(before.steps()) ||
         (!after.is_bounded() && before != after);
}

}  // namespace

bool narrow_domain(Domain& domain, Interval cofactor, std::size_t exponent, Interval allowed) {
  if (cofactor.has_zero()) return true;
  if (cofactor.upper < 0) {
    cofactor = -1 * cofactor;
    allowed = -1 * allowed;
  }
  const auto quotient = [&](double end, bool by_least) {
    return std::isinf(end) ? end : end / (by_least ? cofactor.lower : cofactor.upper);
  };
  double upper = root(quotient(allowed.upper, allowed.upper > 0), exponent);
  double lower = root(quotient(allowed.lower, allowed.lower < 0), exponent);
  if (exponent % 2 == 0) {
    if (upper < 0) return false;
    // The values left are two intervals, one on each side of 0. The domain may rule out one of them.
    std::tie(lower, upper) = domain.lower >= 0   ? std::pair(lower, upper)
                             : domain.upper <= 0 ? std::pair(-upper, -lower)
                                                 : std::pair(-upper, upper);
  }
  // A bound beyond the largest value is cut back to it, which only weakens it.
  constexpr auto kLargest = static_cast<double>(Domain::kNoBound - 1);
  lower = std::min(std::ceil(lower * (lower > 0 ? 1 - kQuotientError : 1 + kQuotientError)), kLargest);
  upper = std::max(std::floor(upper * (upper > 0 ? 1 + kQuotientError : 1 - kQuotientError)), -kLargest);
  const Domain before = domain;
  if (lower > static_cast<double>(before.lower)) {
    domain.lower = static_cast<std::int64_t>(lower);
    domain.lower += (domain.step - (domain.lower - before.lower) % domain.step) % domain.step;
  }
  if (upper < static_cast<double>(before.upper)) {
    domain.upper = static_cast<std::int64_t>(upper);
    domain.upper -= (domain.step - (before.upper - domain.upper) % domain.step) % domain.step;
  }
  return domain.lower <= domain.upper;
}

std::size_t most_propagation_effort(const IntegerModel& model) {
  return kMostPropagationPasses * (model.term_count() + model.row_count());
}

Propagator::Propagator(const IntegerModel& model)
    : model_(model), starts_(model.size() + 2), is_queued_(model.row_count()), row_propagator_(model) {
  std::vector<std::uint32_t> last_row;
  const auto for_each_membership = [&](auto visit) {
    last_row.assign(model.size(), model.row_count());
    for (std::uint32_t k = 0; k < model.row_count(); ++k) {
      const Row row = model.row(k);
      if (!row.is_hard) continue;
      for (const ModelTerm& term : row.terms) {
        for (const Variable v : model.factors(term)) {
          if (std::exchange(last_row[v], k) != k) visit(v, k);
        }
      }
    }
  };
  // Shifted by one, so that each start serves as its variable's cursor and ends up as the next one's start.
  for_each_membership([&](Variable v, std::uint32_t /*row*/) { ++starts_[v + 2]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  rows_.resize(starts_.back());
  for_each_membership([&](Variable v, std::uint32_t row) { rows_[starts_[v + 1]++] = row; });
}

void Propagator::enqueue(std::uint32_t row) {
  if (std::exchange(is_queued_[row], 1) == 0) queue_.push_back(row);
}

void Propagator::enqueue_rows_of(Variable v) {
  for (std::size_t at = starts_[v]; at < starts_[v + 1]; ++at) enqueue(rows_[at]);
}

bool Propagator::propagate(std::vector<Domain>& domains) {
  for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
    if (model_.row(k).is_hard) enqueue(k);
  }
  return empty_queue(domains);
}

bool Propagator::propagate(std::vector<Domain>& domains, std::span<const Variable> changed) {
  for (const Variable v : changed) enqueue_rows_of(v);
  return empty_queue(domains);
}

bool Propagator::empty_queue(std::vector<Domain>& domains) {
  const std::size_t most_effort = effort_ + most_propagation_effort(model_);
  bool can_hold = true;
  for (; !queue_.empty(); queue_.pop_front()) {
    const std::uint32_t row = queue_.front();
    is_queued_[row] = 0;
    if (!can_hold || effort_ > most_effort) continue;
    can_hold = row_propagator_.propagate(model_.row(row), domains);
    effort_ += row_propagator_.take_effort();
    failed_row_ = row;
    for (const auto& [v, before, after] : row_propagator_.narrowings()) {
      if (can_hold && is_much_narrower(before, after)) enqueue_rows_of(v);
    }
  }
  return can_hold;
}

bool RowPropagator::propagate(const Row& row, std::vector<Domain>& domains) {
  narrowings_.clear();
  effort_ += row.terms.size() + 1;
  EndSum least;
  EndSum most;
  ranges_.clear();
  for (const ModelTerm& term : row.terms) {
    ranges_.push_back(range_of_term(model_, term, domains));
    least.add(ranges_.back().lower);
    most.add(ranges_.back().upper);
  }
  const std::size_t operations = row.terms.size() + (row.terms.empty() ? 0 : row.terms.back().degree) + 2;
  const auto margin = [&](const EndSum& sum, Energy limit) {
    return row.tolerance +
           rounding_error(sum.magnitude + std::abs(limit.value()) + row.tolerance, operations);
  };
  const double upper = row.upper.value() + margin(least, row.upper);
  const double lower = row.lower.value() - margin(most, row.lower);
  if (least.room(upper, 0, kInfinity) < 0 || most.room(lower, 0, -kInfinity) > 0) return false;
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    const Interval range = ranges_[k];
    const Interval allowed{most.room(lower, range.upper, -kInfinity),
                           least.room(upper, range.lower, kInfinity)};
    if (range.lower >= allowed.lower && range.upper <= allowed.upper) continue;
    if (!narrow_factors(row.terms[k], allowed, domains)) return false;
  }
  return true;
}

bool RowPropagator::narrow_factors(const ModelTerm& term, Interval allowed, std::vector<Domain>& domains) {
  const auto factors = model_.factors(term);
  // A short product is quicker to multiply out again for each factor than to store.
  constexpr std::size_t kLongestShortProduct = 16;
  const bool is_long = factors.size() > kLongestShortProduct;
  const std::vector<Interval> cofactors =
      is_long ? ranges_of_cofactors(factors, domains) : std::vector<Interval>();
  std::size_t place = 0;
  for (auto first = factors.begin(); first != factors.end(); ++place) {
    const Variable v = *first;
    const auto last = std::upper_bound(first, factors.end(), v);
    const Domain before = domains[v];
    const Interval cofactor =
        term.coefficient * (is_long ? cofactors[place] : range_of_product(factors, domains, v));
    const bool has_values = narrow_domain(domains[v], cofactor, last - first, allowed);
    if (domains[v] != before) narrowings_.push_back({v, before, domains[v]});
    if (!has_values) return false;
    effort_ += std::min(factors.size(), kLongestShortProduct);
    first = last;
  }
  return true;
}

}  // namespace kiln
