#include <algorithm>
#include <map>

#include "engine/transform/recover/dependents.hpp"

namespace kiln {
namespace {

// Weights this close, relatively, are in proportion but for rounding.
constexpr double kProportionNoise = 1e-7;

bool is_multiple(double weight, double factor, double unit_weight) {
  return std::abs(weight - factor * unit_weight) <= kProportionNoise * std::abs(weight);
}

// Whether the objective sees `bit` as `place` times `unit`. It may hold the square of their integer.
bool objective_agrees(const Qubo& objective, Variable unit, Variable bit, double place) {
  const double of_square = objective.coupler(unit, bit) / (2 * place);
  if (!is_multiple(objective.linear(bit), place, objective.linear(unit) + of_square * (place - 1)))
    return false;
  if (objective.degree(unit) != objective.degree(bit)) return false;
  for (const auto [to, weight] : objective.row(unit)) {
    if (to != bit && !is_multiple(objective.coupler(bit, to), place, weight)) return false;
  }
  return true;
}

// The candidates have the same rows in the same proportions, and come with their coefficient in the first.
void split_into_integers(Sum candidates, const Qubo& objective, std::vector<EncodedInteger>& integers) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](Summand a, Summand b) { return std::abs(a.coefficient) < std::abs(b.coefficient); });
  Bits is_taken(candidates.size());
  for (std::size_t first = 0; first < candidates.size(); ++first) {
    if (is_taken[first] != 0) continue;
    const Summand unit = candidates[first];
    Sum bits{{unit.variable, 1}};
    std::int64_t range = 1;
    for (std::size_t next = first + 1; next < candidates.size(); ++next) {
      const auto [v, coefficient] = candidates[next];
      const std::int64_t place = coefficient / unit.coefficient;
      if (std::abs(place) > range + 1) break;
      if (is_taken[next] != 0 || place < 1 || coefficient % unit.coefficient != 0 ||
          !objective_agrees(objective, unit.variable, v, static_cast<double>(place)))
        continue;
      bits.push_back({v, place});
      range += place;
      is_taken[next] = 1;
    }
    if (bits.size() > 1) integers.push_back({bits});
  }
}

}  // namespace

std::vector<EncodedInteger> find_integers(const Penalties& penalties) {
  if (penalties.rows.empty()) return {};
  using Column = std::vector<std::pair<std::size_t, double>>;
  const Variable size = penalties.objective.size();
  std::vector<Column> columns(size);
  std::vector<std::int64_t> first_coefficients(size);
  Bits is_binary(size);
  for (std::size_t k = 0; k < penalties.rows.size(); ++k) {
    const bool holds_bits = penalties.rows[k].is_choice() || penalties.rows[k].serves_slack;
    for (const auto [v, coefficient] : penalties.rows[k].terms) {
      if (columns[v].empty()) first_coefficients[v] = coefficient;
      columns[v].emplace_back(k,
                              static_cast<double>(coefficient) / static_cast<double>(first_coefficients[v]));
      is_binary[v] |= holds_bits ? 1 : 0;
    }
  }
  for (const PairPenalty& pair : penalties.pairs) is_binary[pair.first] = is_binary[pair.second] = 1;
  for (const ProductPenalty& product : penalties.products)
    is_binary[product.result] = is_binary[product.left] = is_binary[product.right] = 1;

  std::map<Column, Sum> alike;
  for (Variable v = 0; v < size; ++v) {
    if (is_binary[v] == 0 && !columns[v].empty())
      alike[std::move(columns[v])].push_back({v, first_coefficients[v]});
  }
  std::vector<EncodedInteger> integers;
  for (auto& entry : alike) split_into_integers(std::move(entry.second), penalties.objective, integers);
  return integers;
}

}  // namespace kiln
