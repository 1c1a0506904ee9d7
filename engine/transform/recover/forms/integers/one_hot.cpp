#include <optional>

#include "engine/transform/recover/forms/integers/columns.hpp"

// The bits of a row "exactly one" are an integer if they can be put in an order in which each coefficient and
// coupler grows by equal steps, and the costs lie on a parabola. Other such rows choose among things that
// have no order, such as colours, and stay as they are.
namespace kiln {
namespace {

// Any two values are in such an order.
constexpr std::size_t kFewestOneHotValues = 3;

// A weight of each bit that grows with its value: its coefficient in another row, or else a coupler. Without
// either, the bits have only costs, which say nothing of an order.
std::optional<std::vector<std::pair<double, Variable>>> weights_by_value(const std::vector<Variable>& bits,
                                                                         std::size_t own_row,
                                                                         const Columns& columns,
                                                                         const Residual& residual) {
  std::vector<std::pair<double, Variable>> weights;
  const auto in_order = [&](const auto& weight_of) {
    weights.clear();
    for (const Variable v : bits) weights.emplace_back(weight_of(v), v);
    std::ranges::sort(weights);
    if (-weights.front().first > weights.back().first) std::ranges::reverse(weights);
    return weights.front().first != weights.back().first;
  };
  // At most one value has the weight 0, so one of any two bits shows every row and coupler that there is.
  for (const Variable bit : {bits[0], bits[1]}) {
    for (const auto& entry : columns.rows_of(bit)) {
      const auto coefficient_of = [&](Variable v) {
        const auto found =
            std::ranges::find(columns.rows_of(v), entry.first, &std::pair<std::size_t, double>::first);
        return found != columns.rows_of(v).end() ? found->second : 0;
      };
      if (entry.first != own_row && in_order(coefficient_of)) return weights;
    }
    for (const Variable to : residual.links(bit).to) {
      if (!std::ranges::binary_search(bits, to) &&
          in_order([&](Variable v) { return residual.coupler(v, to); }))
        return weights;
    }
  }
  return std::nullopt;
}

std::optional<EncodedInteger> one_hot_integer(const std::vector<Variable>& bits, std::size_t own_row,
                                              const Columns& columns, const Residual& residual) {
  const auto ordered = weights_by_value(bits, own_row, columns, residual);
  if (!ordered) return std::nullopt;
  EncodedInteger integer{{}, EncodedInteger::Code::one_hot};
  for (const auto& entry : *ordered) integer.bits.push_back({entry.second, std::ssize(integer.bits)});
  const auto bit = [&](std::size_t value) { return integer.bits[value].variable; };
  const auto cost = [&](std::size_t value) { return residual.linear(bit(value)); };
  for (std::size_t k = 2; k < bits.size(); ++k) {
    if (!columns.cancel({{bit(k), 1}, {bit(k - 1), -2}, {bit(k - 2), 1}}, bits, own_row)) return std::nullopt;
    if (k > 2 && !columns.is_on_parabola({cost(k - 3), cost(k - 2), cost(k - 1), cost(k)}, bit(k)))
      return std::nullopt;
  }
  return integer;
}

}  // namespace

void find_one_hot_integers(Findings& findings) {
  std::vector<RowPenalty>& rows = findings.penalties.rows;
  if (rows.empty()) return;
  const Columns columns(findings);
  std::vector<std::pair<std::size_t, EncodedInteger>> found;
  std::size_t choices = 0;
  Bits is_used(findings.residual.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    // The bit of the value 0 is often in nothing else, and has then been taken for slack.
    const RowPenalty& row = rows[k];
    const bool has_bit_as_slack = row.slack.bits.size() == 1 && row.slack.bits[0].coefficient == 1;
    if (!row.is_choice() || row.width != 0 || row.target != 1 || (row.has_slack() && !has_bit_as_slack))
      continue;
    ++choices;
    std::vector<Variable> bits;
    for (const Summand summand : row.terms) bits.push_back(summand.variable);
    const auto is_tied = [&](Variable v) {
      return is_used[v] != 0 || columns.is_taken(v) || columns.pair_count(v) > 0;
    };
    if (std::ranges::any_of(bits, is_tied)) continue;
    if (has_bit_as_slack) bits.push_back(row.slack.bits[0].variable);
    if (bits.size() < kFewestOneHotValues) continue;
    std::ranges::sort(bits);
    std::optional<EncodedInteger> integer = one_hot_integer(bits, k, columns, findings.residual);
    if (!integer) continue;
    for (const Variable v : bits) is_used[v] = 1;
    found.emplace_back(k, std::move(*integer));
  }
  // A few rows among many have such an order by chance.
  if (2 * found.size() <= choices) return;
  for (auto& [k, integer] : found) {
    rows[k].serves_integer = true;
    findings.penalties.integers.push_back(std::move(integer));
  }
}

}  // namespace kiln
