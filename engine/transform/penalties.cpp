#include "engine/transform/penalties.hpp"

#include <algorithm>
#include <cassert>

namespace kiln {

std::int64_t value_of(const Sum& sum, const Bits& bits) {
  std::int64_t value = 0;
  for (const auto [v, coefficient] : sum) value += coefficient * bits[v];
  return value;
}

std::int64_t coefficient_of(const Sum& sum, Variable v) {
  const auto found = std::ranges::lower_bound(sum, v, {}, &Summand::variable);
  return found != sum.end() && found->variable == v ? found->coefficient : 0;
}

bool counts_bits(const Sum& sum) {
  return std::ranges::all_of(sum, [](Summand summand) { return summand.coefficient == 1; });
}

bool has_unit_coefficients(const Sum& sum) {
  return std::ranges::all_of(sum, [](Summand summand) { return std::abs(summand.coefficient) == 1; });
}

std::int64_t lowest_value(const Sum& sum) {
  std::int64_t value = 0;
  for (const Summand& summand : sum) value += std::min<std::int64_t>(summand.coefficient, 0);
  return value;
}

std::int64_t highest_value(const Sum& sum) {
  std::int64_t value = 0;
  for (const Summand& summand : sum) value += std::max<std::int64_t>(summand.coefficient, 0);
  return value;
}

std::int64_t EncodedInteger::lowest() const {
  return code == Code::one_hot ? bits.front().coefficient : lowest_value(bits);
}

std::int64_t EncodedInteger::highest() const {
  return code == Code::one_hot ? bits.back().coefficient : highest_value(bits);
}

void EncodedInteger::encode(std::int64_t value, Bits& all_bits) const {
  assert(lowest() <= value && value <= highest());
  if (code == Code::one_hot) {
    for (const auto [v, coefficient] : bits) all_bits[v] = coefficient == value ? 1 : 0;
    return;
  }
  // No magnitude is more than one above the sum of those before it, so the greedy choice always works out.
  std::int64_t left = value - lowest();
  for (auto bit = bits.rbegin(); bit != bits.rend(); ++bit) {
    const bool counts = std::abs(bit->coefficient) <= left;
    if (counts) left -= std::abs(bit->coefficient);
    all_bits[bit->variable] = counts == (bit->coefficient > 0) ? 1 : 0;
  }
  assert(left == 0);
}

std::int64_t RowPenalty::violation(const Bits& bits) const {
  const std::int64_t activity = value_of(terms, bits);
  return std::max({lower() - activity, activity - upper(), std::int64_t{0}});
}

Energy RowPenalty::cost(const Bits& bits) const {
  const Int128 excess = value_of(terms, bits) + value_of(slack.bits, bits) - target;
  return Energy::from_integer(excess * (excess - width)).exactly_times(penalty);
}

Energy RowPenalty::constant() const {
  return Energy::from_integer(Int128{target} * (target + width)).exactly_times(penalty);
}

void RowPenalty::complete_slack(Bits& bits) const {
  const std::int64_t wanted = std::clamp(target - value_of(terms, bits), slack.lowest(), slack.highest());
  // With a width of 1, a single bit worth 2 serves four values.
  const bool goes_by_twos = slack.bits.size() == 1 && slack.bits[0].coefficient == 2;
  slack.encode(goes_by_twos && wanted == 1 ? 2 : wanted, bits);
}

bool RowPenalty::is_choice() const { return !serves_slack && upper() == 1 && counts_bits(terms); }

RowPenalty PairPenalty::as_row() const {
  const bool implies = kind == Kind::implication;
  Sum terms{{first, 1}, {second, implies ? -1 : 1}};
  if (first > second) std::swap(terms[0], terms[1]);
  return {
      terms,          {},         implies ? -1 : kind == Kind::cover ? 1 : 0, 1, penalty / 2, serves_slack,
      serves_integer, is_doubtful};
}

void PairPenalty::add_to(std::vector<Term>& terms) const {
  terms.push_back({first, second, kind == Kind::implication ? -penalty : penalty});
  if (kind == Kind::implication) terms.push_back({first, first, penalty});
  if (kind == Kind::cover) terms.insert(terms.end(), {{first, first, -penalty}, {second, second, -penalty}});
}

RowPenalty ProductPenalty::as_row() const {
  Sum terms{{left, 1}, {right, 1}, {result, -2}};
  std::sort(terms.begin(), terms.end(), [](Summand a, Summand b) { return a.variable < b.variable; });
  return {.terms = terms, .slack = {}, .width = 1, .penalty = penalty / 2, .is_doubtful = is_doubtful};
}

void Gadget::set_ancillas(Bits& bits) const {
  std::size_t setting = 0;
  for (std::size_t k = 0; k < inputs.size(); ++k) setting |= std::size_t{bits[inputs[k]]} << k;
  for (std::size_t k = 0; k < ancillas.size(); ++k) bits[ancillas[k]] = best_ancillas[setting] >> k & 1;
}

Energy Penalties::cost(const Bits& bits) const {
  Energy total;
  for (const RowPenalty& row : rows) total += row.cost(bits);
  for (const PairPenalty& pair : pairs) total += pair.is_broken(bits) ? pair.penalty : 0;
  for (const ProductPenalty& product : products) total += product.as_row().cost(bits);
  return total;
}

Energy Penalties::constant_of_penalties() const {
  Energy total;
  for (const RowPenalty& row : rows) total += -row.constant();
  for (const PairPenalty& pair : pairs) total += pair.kind == PairPenalty::Kind::cover ? -pair.penalty : 0;
  return total;
}

std::size_t Penalties::constraint_count() const {
  const auto is_own = [](const auto& constraint) { return !constraint.serves_slack; };
  return std::count_if(rows.begin(), rows.end(), is_own) + std::count_if(pairs.begin(), pairs.end(), is_own) +
         products.size();
}

std::size_t Penalties::broken_count(const Bits& bits) const {
  if (!has_forced_values(bits)) return 0;
  const auto counts = [](const auto& constraint) {
    return !constraint.serves_slack && !constraint.is_doubtful;
  };
  std::size_t broken = 0;
  for (const RowPenalty& row : rows) broken += counts(row) && row.violation(bits) > 0 ? 1 : 0;
  for (const PairPenalty& pair : pairs) broken += counts(pair) && pair.is_broken(bits) ? 1 : 0;
  for (const ProductPenalty& product : products)
    broken += !product.is_doubtful && product.is_broken(bits) ? 1 : 0;
  return broken;
}

bool Penalties::has_forced_values(const Bits& bits) const {
  return std::ranges::all_of(forced, [&](ForcedValue each) { return bits[each.variable] == each.value; });
}

Bits Penalties::constrained_variables(std::size_t size) const {
  Bits is_constrained(size);
  for (const RowPenalty& row : rows) {
    for (const Summand summand : row.terms) is_constrained[summand.variable] = 1;
  }
  for (const PairPenalty& pair : pairs) is_constrained[pair.first] = is_constrained[pair.second] = 1;
  for (const ProductPenalty& product : products)
    is_constrained[product.result] = is_constrained[product.left] = is_constrained[product.right] = 1;

  return is_constrained;
}

void Penalties::complete_slack(Bits& bits) const {
  for (const RowPenalty& row : rows) row.complete_slack(bits);
}

}  // namespace kiln
