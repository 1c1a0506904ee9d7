#include "engine/transform/recover/residual.hpp"

#include <algorithm>
#include <numeric>

namespace kiln {
namespace {

// What a few sums in doubles, and printing them with 15 digits, can do to a weight.
constexpr double kRelativeNoise = 2e-14;
// Below this, a double holds halves, and sums of two such weights.
constexpr double kLargestExactWeight = 0x1p51;
// Up to this ratio of couplers to changes, rewriting all of a variable's couplers beats finding each.
constexpr std::size_t kCouplersPerChange = 32;

// Halves add exactly as long as each weight does, even where the total of all of them would not.
double exact_unit_of(const Qubo& qubo) {
  if (qubo.unit() != 0) return qubo.unit();
  const auto is_exact = [](double weight) {
    return std::abs(weight) < kLargestExactWeight && 2 * weight == std::trunc(2 * weight);
  };
  for (Variable v = 0; v < qubo.size(); ++v) {
    if (!is_exact(qubo.linear(v)) || !std::all_of(qubo.weights(v).begin(), qubo.weights(v).end(), is_exact))
      return 0;
  }
  return 0.5;
}

double largest_magnitude(std::span<const double> weights) {
  double largest = 0;
  for (const double weight : weights) largest = std::max(largest, std::abs(weight));
  return largest;
}

}  // namespace

double cost_of(const Qubo& objective, Variable v, double value_of_others) {
  const auto weights = objective.weights(v);
  return objective.linear(v) + value_of_others * std::accumulate(weights.begin(), weights.end(), 0.0);
}

std::size_t Residual::Links::heaviest() const {
  const auto lighter = [](double a, double b) { return std::abs(a) < std::abs(b); };
  return std::max_element(weights.begin(), weights.end(), lighter) - weights.begin();
}

Residual::Residual(const Qubo& qubo)
    : qubo_(qubo),
      unit_(exact_unit_of(qubo)),
      linear_(qubo.size()),
      largest_original_(qubo.size()),
      symmetric_(qubo.size()),
      own_index_(qubo.size(), kNoVariable) {
  for (Variable v = 0; v < qubo.size(); ++v) {
    linear_[v] = qubo.linear(v);
    double total = 0;
    double largest = 0;
    for (const double weight : qubo.weights(v)) {
      total += weight;
      largest = std::max(largest, std::abs(weight));
    }
    largest_original_[v] = largest;
    symmetric_[v] = std::abs(linear_[v] + total / 2) <= linear_noise(v) ? 1 : 0;
  }
  in_max_cut_ = symmetric_;
  if (std::find(symmetric_.begin(), symmetric_.end(), 0) == symmetric_.end()) return;
  for (Variable v = 0; v < qubo.size(); ++v) {
    const auto others = qubo.neighbours(v);
    if (is_symmetric(v) &&
        !std::all_of(others.begin(), others.end(), [&](Variable to) { return is_symmetric(to); }))
      in_max_cut_[v] = 0;
  }
}

Residual::Links Residual::links(Variable v) const {
  if (own_index_[v] == kNoVariable) return {qubo_.neighbours(v), qubo_.weights(v)};
  return {own_[own_index_[v]].to, own_[own_index_[v]].weights};
}

double Residual::cost(Variable v, double value_of_others) const {
  const auto weights = links(v).weights;
  return linear(v) + value_of_others * std::accumulate(weights.begin(), weights.end(), 0.0);
}

double Residual::coupler(Variable a, Variable b) const {
  const Links row = links(a);
  const auto found = std::lower_bound(row.to.begin(), row.to.end(), b);
  return found != row.to.end() && *found == b ? row.weights[found - row.to.begin()] : 0;
}

void Residual::OwnLinks::measure() { largest = largest_magnitude(weights); }

bool Residual::loses_whole_units() const {
  for (Variable v = 0; v < size() && unit_ == 0; ++v) {
    if (std::max(std::abs(qubo_.linear(v)), largest_original_[v]) >= kLargestExactWeight) return true;
  }
  return false;
}

double Residual::coupler_noise(Variable v) const {
  return unit_ != 0 ? 0 : kRelativeNoise * largest_original_[v];
}

double Residual::linear_noise(Variable v) const {
  if (unit_ != 0) return 0;
  return kRelativeNoise * std::abs(qubo_.linear(v)) + coupler_noise(v) * static_cast<double>(qubo_.degree(v));
}

double Residual::without_noise(double weight, Variable a, Variable b) const {
  return std::abs(weight) <= std::min(coupler_noise(a), coupler_noise(b)) ? 0 : weight;
}

Residual::OwnLinks& Residual::own(Variable v) {
  if (own_index_[v] == kNoVariable) {
    const Links row = links(v);
    own_.push_back(
        {{row.to.begin(), row.to.end()}, {row.weights.begin(), row.weights.end()}, largest_original_[v]});
    own_index_[v] = static_cast<Variable>(own_.size() - 1);
  }
  return own_[own_index_[v]];
}

void Residual::add_few(Variable v, const Sum& sum, double factor) {
  auto& [to, weights, largest] = own(v);
  const double largest_before = largest;
  bool may_shrink = false;
  for (const auto [other, coefficient] : sum) {
    if (other == v) continue;
    const auto at = std::lower_bound(to.begin(), to.end(), other) - to.begin();
    if (to.begin() + at == to.end() || to[at] != other) {
      to.insert(to.begin() + at, other);
      weights.insert(weights.begin() + at, 0);
    }
    may_shrink |= std::abs(weights[at]) == largest_before;
    weights[at] = without_noise(weights[at] + factor * static_cast<double>(coefficient), v, other);
    largest = std::max(largest, std::abs(weights[at]));
    if (weights[at] != 0) continue;
    to.erase(to.begin() + at);
    weights.erase(weights.begin() + at);
  }
  const auto is_largest = [limit = largest](double weight) { return std::abs(weight) == limit; };
  if (may_shrink && std::none_of(weights.begin(), weights.end(), is_largest)) own(v).measure();
}

void Residual::add_many(Variable v, const Sum& sum, double factor) {
  const Links row = links(v);
  OwnLinks& merged = scratch_;
  merged.to.clear();
  merged.weights.clear();
  std::size_t at = 0;
  const auto keep_those_before = [&](Variable limit) {
    const std::size_t first = at;
    while (at < row.size() && row.to[at] < limit) ++at;
    if (at == first) return;
    merged.to.insert(merged.to.end(), row.to.data() + first, row.to.data() + at);
    merged.weights.insert(merged.weights.end(), row.weights.data() + first, row.weights.data() + at);
  };
  for (const auto [other, coefficient] : sum) {
    if (other == v) continue;
    keep_those_before(other);
    const double before = at < row.size() && row.to[at] == other ? row.weights[at++] : 0;
    const double after = without_noise(before + factor * static_cast<double>(coefficient), v, other);
    if (after == 0) continue;
    merged.to.push_back(other);
    merged.weights.push_back(after);
  }
  keep_those_before(kNoVariable);
  if (own_index_[v] == kNoVariable) {
    own_index_[v] = static_cast<Variable>(own_.size());
    own_.emplace_back();
  }
  merged.measure();
  own_[own_index_[v]] = merged;
}

void Residual::add_square(const Sum& sum, double factor) {
  for (const auto [v, coefficient] : sum) {
    const double own_factor = factor * static_cast<double>(coefficient);
    linear_[v] += own_factor * static_cast<double>(coefficient);
    if (links(v).size() > kCouplersPerChange * sum.size()) {
      add_few(v, sum, 2 * own_factor);
    } else {
      add_many(v, sum, 2 * own_factor);
    }
  }
}

void Residual::add_linear(const Sum& sum, double factor) {
  for (const auto [v, coefficient] : sum) {
    linear_[v] += factor * static_cast<double>(coefficient);
    if (std::abs(linear_[v]) <= linear_noise(v)) linear_[v] = 0;
  }
}

void Residual::remove(const std::vector<PairPenalty>& pairs) {
  Bits touched(size());
  for (const PairPenalty& pair : pairs) {
    for (const auto& [from, other] :
         {std::pair(pair.first, pair.second), std::pair(pair.second, pair.first)}) {
      OwnLinks& row = own(from);
      row.weights[std::lower_bound(row.to.begin(), row.to.end(), other) - row.to.begin()] = 0;
      touched[from] = 1;
    }
    if (pair.kind == PairPenalty::Kind::implication) add_linear({{pair.first, 1}}, -pair.penalty);
    if (pair.kind == PairPenalty::Kind::cover) add_linear({{pair.first, 1}, {pair.second, 1}}, pair.penalty);
  }
  for (Variable v = 0; v < size(); ++v) {
    if (touched[v] == 0) continue;
    auto& [to, weights, largest] = own(v);
    for (std::size_t at = 0; at < to.size(); ++at) to[at] = weights[at] != 0 ? to[at] : kNoVariable;
    std::erase(to, kNoVariable);
    std::erase(weights, 0.0);
    largest = largest_magnitude(weights);
  }
}

Qubo Residual::as_qubo() const {
  std::vector<Term> terms;
  std::size_t ends = 0;
  for (Variable v = 0; v < size(); ++v) ends += links(v).size();
  terms.reserve(size() + ends / 2);
  for (Variable v = 0; v < size(); ++v) terms.push_back({v, v, linear_[v]});
  for (Variable v = 0; v < size(); ++v) {
    const Links row = links(v);
    for (std::size_t at = 0; at < row.size(); ++at) {
      if (row.to[at] > v) terms.push_back({v, row.to[at], row.weights[at]});
    }
  }
  return {size(), std::move(terms)};
}

}  // namespace kiln
