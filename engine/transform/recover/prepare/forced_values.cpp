#include "engine/transform/recover/prepare/forced_values.hpp"

namespace kiln {
namespace {

// It has no branch on the signs, which on a random problem would take most of recovery's time.
std::pair<double, double> sums_by_sign(std::span<const double> weights) {
  double total = 0;
  double magnitude = 0;
  for (const double weight : weights) {
    total += weight;
    magnitude += std::abs(weight);
  }
  return {(total - magnitude) / 2, (total + magnitude) / 2};
}

}  // namespace

std::vector<ForcedValue> forced_values(const Qubo& qubo) {
  // The range of each variable's field, over all values of the neighbours that are still free.
  std::vector<double> lowest(qubo.size());
  std::vector<double> highest(qubo.size());
  Bits is_forced(qubo.size());
  std::vector<ForcedValue> forced;
  const auto check = [&](Variable v) {
    if (is_forced[v] != 0 || (lowest[v] < -qubo.rounding_noise() && highest[v] > qubo.rounding_noise()))
      return;
    is_forced[v] = 1;
    forced.push_back({v, static_cast<std::uint8_t>(lowest[v] < -qubo.rounding_noise() ? 1 : 0)});
  };
  for (Variable v = 0; v < qubo.size(); ++v) {
    lowest[v] = highest[v] = qubo.linear(v);
    const auto [negative, positive] = sums_by_sign(qubo.weights(v));
    lowest[v] += negative;
    highest[v] += positive;
    check(v);
  }
  for (std::size_t next = 0; next < forced.size();) {
    const auto [v, value] = forced[next++];
    for (const auto [to, weight] : qubo.row(v)) {
      lowest[to] += value * weight - std::min(weight, 0.0);
      highest[to] += value * weight - std::max(weight, 0.0);
      check(to);
    }
  }
  return forced;
}

Qubo with_values_put_in(const Qubo& qubo, const std::vector<ForcedValue>& forced) {
  const Bits values = bits_with(forced, qubo.size());
  Bits is_forced(qubo.size());
  for (const ForcedValue each : forced) is_forced[each.variable] = 1;
  std::vector<Term> terms;
  for (auto [i, j, weight] : qubo.terms()) {
    if (is_forced[i] != 0) std::swap(i, j);
    if (is_forced[i] != 0 || (is_forced[j] != 0 && values[j] == 0)) continue;
    terms.push_back({i, is_forced[j] != 0 ? i : j, weight});
  }
  return {qubo.size(), std::move(terms)};
}

Bits bits_with(const std::vector<ForcedValue>& forced, Variable size) {
  Bits bits(size);
  for (const auto [v, value] : forced) bits[v] = value;
  return bits;
}

}  // namespace kiln
