#include "engine/qubo/qubo.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <limits>
#include <numeric>
#include <string>

#include "engine/runtime/errors.hpp"
#include "engine/runtime/platform.hpp"

namespace kiln {
namespace {

// From this length on, a row is worth summing in several parts at once, and searching for its middle.
constexpr std::size_t kLongRow = 32;
// Terms that have been copied into the rows are given back to the system in pieces of this size.
constexpr std::size_t kDiscardedBytes = 4 << 20;

struct ByPair {
  bool operator()(const Term& a, const Term& b) const { return sort_key(a) < sort_key(b); }
};

bool is_merged(const std::vector<Term>& terms) {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const Term& term = terms[k];
    if (term.i > term.j || term.weight.value() == 0 || (k > 0 && !ByPair()(terms[k - 1], term))) return false;
  }
  return true;
}

void merge_pairs(std::vector<Term>& terms) {
  if (is_merged(terms)) return;
  sort_terms(terms);
  std::size_t kept = 0;
  for (std::size_t next = 0; next < terms.size();) {
    Term term = terms[next++];
    while (next < terms.size() && sort_key(terms[next]) == sort_key(term))
      term.weight += terms[next++].weight;
    if (term.i > term.j) std::swap(term.i, term.j);
    if (term.weight.value() != 0) terms[kept++] = term;
  }
  terms.resize(kept);
}

// Euclid's algorithm is exact on doubles, because fmod is.
double common_divisor(double a, double b) {
  while (b != 0) a = std::exchange(b, std::fmod(a, b));
  return a;
}

bool is_small_integer(double magnitude) {
  return magnitude < 0x1p26 && magnitude == static_cast<int>(magnitude);
}

bool is_multiple(double value, double unit) {
  // This spares the slow fmod on ordinary integers.
  if (is_small_integer(value) && is_small_integer(unit) && is_small_integer(value / unit)) return true;
  return std::fmod(value, unit) == 0;
}

}  // namespace

void sort_terms(std::vector<Term>& terms) {
  if (std::is_sorted(terms.begin(), terms.end(), ByPair())) return;
  std::size_t rows = 0;
  for (const Term& term : terms) rows = std::max<std::size_t>(rows, (sort_key(term) >> 32) + 1);
  if (rows > 4 * terms.size()) {
    std::stable_sort(terms.begin(), terms.end(), ByPair());
    return;
  }
  std::vector<std::ptrdiff_t> ends(rows + 1);
  for (const Term& term : terms) ++ends[(sort_key(term) >> 32) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Term> sorted;
  reserve_to_fill(sorted, terms.size());
  sorted.resize(terms.size());
  for (const Term& term : terms) sorted[ends[sort_key(term) >> 32]++] = term;
  auto first = sorted.begin();
  for (std::size_t row = 0; row < rows; ++row) {
    const auto last = sorted.begin() + ends[row];
    if (!std::is_sorted(first, last, ByPair())) std::stable_sort(first, last, ByPair());
    first = last;
  }
  terms = std::move(sorted);
}

Qubo::Qubo(std::size_t size, std::vector<Term> terms) : linear_(size), starts_(size + 1) {
  merge_pairs(terms);
  measure_weights(terms);
  std::size_t linear_terms = 0;
  for (const auto& [i, j, weight] : terms) {
    if (j >= size) {
      throw InputError("variable " + std::to_string(j) + " is out of range for " + std::to_string(size));
    }
    if (weight.remainder() != 0) remainders_.push_back({i, j, weight.remainder()});
    if (i == j) {
      linear_[i] = weight.value();
      ++linear_terms;
    } else {
      ++starts_[i + 1];
      ++starts_[j + 1];
    }
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  fill_upper_triangle(std::span(terms).subspan(linear_terms));
  terms = std::vector<Term>();
  mirror_upper_triangle();
}

// The rows take their memory as the terms give theirs up, so that a large problem is never held twice.
void Qubo::fill_upper_triangle(std::span<Term> couplers) {
  reserve_to_fill(neighbours_, starts_.back());
  reserve_to_fill(weights_, starts_.back());
  while (!couplers.empty()) {
    std::size_t count = std::min(couplers.size(), kDiscardedBytes / sizeof(Term));
    const Variable last_row = couplers[count - 1].i;
    while (count < couplers.size() && couplers[count].i == last_row) ++count;
    neighbours_.resize(starts_[last_row + 1]);
    weights_.resize(starts_[last_row + 1]);
    std::size_t slot = 0;
    for (std::size_t k = count; k-- > 0;) {
      const bool ends_row = k + 1 == count || couplers[k + 1].i != couplers[k].i;
      slot = (ends_row ? starts_[couplers[k].i + 1] : slot) - 1;
      neighbours_[slot] = couplers[k].j;
      weights_[slot] = couplers[k].weight.value();
    }
    if (count < couplers.size()) discard_pages(couplers.data(), count * sizeof(Term));
    couplers = couplers.subspan(count);
  }
  neighbours_.resize(starts_.back());
  weights_.resize(starts_.back());
}

// By the time a row is reached, the earlier ones have filled it up to its upper part.
void Qubo::mirror_upper_triangle() {
  std::vector<std::size_t> next_slots(starts_);
  for (Variable v = 0; v < size(); ++v) {
    for (std::size_t upper = next_slots[v]; upper < starts_[v + 1]; ++upper) {
      const std::size_t lower = next_slots[neighbours_[upper]]++;
      neighbours_[lower] = v;
      weights_[lower] = weights_[upper];
    }
  }
}

void Qubo::measure_weights(const std::vector<Term>& terms) {
  if (terms.empty()) return;
  double smallest = std::numeric_limits<double>::max();
  double total = 0;
  bool are_small_integers = true;
  for (const Term& term : terms) {
    const double magnitude = std::abs(term.weight.value());
    total += magnitude;
    smallest = std::min(smallest, magnitude);
    are_small_integers &= is_small_integer(magnitude) && term.weight.remainder() == 0;
  }
  total_magnitude_ = total;
  // The margin lets derived problems, whose weights are sums of these, stay finite too.
  if (!(total_magnitude_ < 1e305)) throw InputError("the weights overflow: their magnitudes sum past 1e305");
  unit_ = smallest;
  for (const Term& term : terms) {
    const double magnitude = std::abs(term.weight.value());
    if (!is_multiple(magnitude, unit_)) unit_ = common_divisor(magnitude, unit_);
    if (term.weight.remainder() != 0 || total_magnitude_ > unit_ * 0x1p52) {
      unit_ = 0;
      break;
    }
    if (are_small_integers && unit_ == 1) break;
  }
  if (unit_ != 0) {
    // A unit such as 0.1 has so many bits of its own that its multiples round.
    const double lowest_bit = common_divisor(std::ldexp(1, std::ilogb(unit_) + 1), unit_);
    if (total_magnitude_ > lowest_bit * 0x1p52) unit_ = 0;
  }
  outgrows_doubles_ = unit_ == 0 && total_magnitude_ > std::min(smallest, 1.0) * 0x1p52;
}

double Qubo::mean_degree() const {
  return static_cast<double>(neighbours_.size()) / std::max<Variable>(size(), 1);
}

std::size_t Qubo::lower_degree(Variable v) const {
  const auto others = neighbours(v);
  return std::lower_bound(others.begin(), others.end(), v) - others.begin();
}

double Qubo::coupler(Variable a, Variable b) const {
  const auto others = neighbours(a);
  const auto found = std::lower_bound(others.begin(), others.end(), b);
  return found != others.end() && *found == b ? weights_[starts_[a] + (found - others.begin())] : 0;
}

double Qubo::remainder(Variable a, Variable b) const {
  const Term wanted{a, b, 0};
  const auto found = std::lower_bound(remainders_.begin(), remainders_.end(), wanted, ByPair());
  return found != remainders_.end() && sort_key(*found) == sort_key(wanted) ? found->weight.value() : 0;
}

std::vector<Term> Qubo::terms() const {
  std::vector<Term> all;
  all.reserve(size() + coupler_count() + remainders_.size());
  for (Variable v = 0; v < size(); ++v) all.push_back({v, v, linear_[v]});
  for (Variable v = 0; v < size(); ++v) {
    for (const auto [to, weight] : row(v)) {
      if (to > v) all.push_back({v, to, weight});
    }
  }
  all.insert(all.end(), remainders_.begin(), remainders_.end());
  merge_pairs(all);
  return all;
}

void Qubo::negate() {
  for (double& weight : linear_) weight = 0 - weight;
  for (double& weight : weights_) weight = -weight;
  for (Term& term : remainders_) term.weight = -term.weight;
}

Energy Qubo::energy(const Bits& bits) const {
  assert(bits.size() == size());
  if (unit_ != 0 && mean_degree() >= kLongRow) {
    double total = 0;
    for (Variable v = 0; v < size(); ++v) {
      if (bits[v] != 0) total += linear_[v] + sum_of_weights(bits, starts_[v], starts_[v] + lower_degree(v));
    }
    return total;
  }
  if (unit_ != 0) {
    double twice = 0;
    for (Variable v = 0; v < size(); ++v) {
      if (bits[v] != 0) twice += linear_[v] + field(bits, v);
    }
    return twice / 2;
  }
  Energy total;
  for (Variable v = 0; v < size(); ++v) {
    if (bits[v] == 0) continue;
    total += linear_[v];
    for (const auto [to, weight] : row(v)) {
      if (to > v) break;
      if (bits[to] != 0) total += weight;
    }
  }
  for (const Term& term : remainders_) {
    if (bits[term.i] != 0 && bits[term.j] != 0) total += term.weight;
  }
  return total;
}

Solution Qubo::evaluated(Bits bits) const {
  const Energy total = energy(bits);
  return {std::move(bits), total};
}

double Qubo::sum_of_weights(const Bits& bits, std::size_t first, std::size_t end) const {
  constexpr double kValueOfBit[] = {0, 1};
  const auto term = [&](std::size_t k) { return weights_[k] * kValueOfBit[bits[neighbours_[k]] & 1]; };
  // One sum would wait for each of its additions in turn.
  std::array<double, 4> sums{};
  for (; first + sums.size() <= end; first += sums.size()) {
    for (std::size_t part = 0; part < sums.size(); ++part) sums[part] += term(first + part);
  }
  for (; first < end; ++first) sums[0] += term(first);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

double Qubo::field(const Bits& bits, Variable v) const {
  if (degree(v) >= kLongRow) return linear_[v] + sum_of_weights(bits, starts_[v], starts_[v + 1]);
  double sum = linear_[v];
  for (const auto [to, weight] : row(v)) sum += weight * bits[to];
  return sum;
}

Energy Qubo::exact_flip_cost(const Bits& bits, Variable v) const {
  Energy sum = linear_[v];
  for (const auto [to, weight] : row(v)) {
    if (bits[to] == 0) continue;
    sum += weight;
  }
  if (!remainders_.empty()) {
    sum += remainder(v, v);
    for (const Variable to : neighbours(v)) {
      if (bits[to] != 0) sum += remainder(v, to);
    }
  }
  return bits[v] != 0 ? -sum : sum;
}

double Qubo::field_bound(Variable v) const {
  double lowest = linear_[v];
  double highest = linear_[v];
  for (const auto link : row(v)) {
    lowest += std::min(link.weight, 0.0);
    highest += std::max(link.weight, 0.0);
  }
  return std::max(-lowest, highest);
}

}  // namespace kiln
