#include <algorithm>
#include <optional>

#include "engine/transform/recover/forms/forms.hpp"

// A slack bit has no cost, and is in one row and nothing else. Those that encode a range without gaps move
// from the row's terms to its slack. Each row is also turned so that most of its terms are positive.
namespace kiln {
namespace {

// What else each variable is in.
struct Ties {
  Ties(const Penalties& penalties, const Residual& objective)
      : rows(objective.size()), pairs(rows.size()), is_tied(rows.size()) {
    for (std::size_t k = 0; k < penalties.rows.size(); ++k) {
      for (const Summand summand : penalties.rows[k].terms) rows[summand.variable].push_back(k);
    }
    for (Variable v = 0; v < rows.size(); ++v)
      is_tied[v] = objective.linear(v) != 0 || objective.links(v).size() > 0 ? 1 : 0;
    for (const ProductPenalty& product : penalties.products)
      is_tied[product.result] = is_tied[product.left] = is_tied[product.right] = 1;
    for (std::size_t k = 0; k < penalties.pairs.size(); ++k) {
      const PairPenalty& pair = penalties.pairs[k];
      for (const Variable v : {pair.first, pair.second}) {
        if (pair.kind != PairPenalty::Kind::implication) is_tied[v] = 1;
        if (is_tied[v] == 0) pairs[v].push_back(k);
      }
    }
  }

  [[nodiscard]] bool is_only_in_rows(Variable v, std::size_t count) const {
    return is_tied[v] == 0 && rows[v].size() == count && pairs[v].empty();
  }

  std::vector<std::vector<std::size_t>> rows;
  std::vector<std::vector<std::size_t>> pairs;  // Implications.
  Bits is_tied;                                 // To the objective, a product or another pair.
};

void make_slack(RowPenalty& row, EncodedInteger slack) {
  std::vector<Variable> taken;
  for (const Summand bit : slack.bits) taken.push_back(bit.variable);
  std::sort(taken.begin(), taken.end());
  std::erase_if(row.terms, [&](Summand summand) {
    return std::binary_search(taken.begin(), taken.end(), summand.variable);
  });
  row.slack = std::move(slack);
}

// Binary and unary slack, and anything between.
void find_weighted_slack(RowPenalty& row, const Ties& ties) {
  Sum bits;
  std::copy_if(row.terms.begin(), row.terms.end(), std::back_inserter(bits),
               [&](Summand s) { return ties.is_only_in_rows(s.variable, 1); });
  // A row of nothing but slack would say nothing.
  if (bits.size() == row.terms.size()) return;
  std::stable_sort(bits.begin(), bits.end(),
                   [](Summand a, Summand b) { return std::abs(a.coefficient) < std::abs(b.coefficient); });
  std::size_t count = 0;
  for (std::int64_t range = 0; count < bits.size() && std::abs(bits[count].coefficient) <= range + 1;)
    range += std::abs(bits[count++].coefficient);
  bits.resize(count);
  make_slack(row, {bits});
}

// A row "exactly one" whose variables are otherwise only in one other row, with consecutive coefficients.
void find_one_hot_slack(std::size_t k, Penalties& penalties, const Ties& ties) {
  RowPenalty& selector = penalties.rows[k];
  if (!selector.is_choice() || selector.lower() != 1 || selector.has_slack()) return;
  std::optional<std::size_t> served;
  for (const Summand summand : selector.terms) {
    const auto& rows = ties.rows[summand.variable];
    if (ties.is_only_in_rows(summand.variable, 1)) continue;  // It may stand for the value 0.
    if (!ties.is_only_in_rows(summand.variable, 2)) return;
    const std::size_t other = rows[0] != k ? rows[0] : rows[1];
    if (served.value_or(other) != other) return;
    served = other;
  }
  if (!served || penalties.rows[*served].has_slack() || penalties.rows[*served].serves_slack) return;
  if (penalties.rows[*served].terms.size() <= selector.terms.size()) return;
  Sum bits;
  for (const Summand summand : selector.terms)
    bits.push_back({summand.variable, coefficient_of(penalties.rows[*served].terms, summand.variable)});
  std::sort(bits.begin(), bits.end(), [](Summand a, Summand b) { return a.coefficient < b.coefficient; });
  const auto has_gap = [](Summand a, Summand b) { return b.coefficient != a.coefficient + 1; };
  if (std::adjacent_find(bits.begin(), bits.end(), has_gap) != bits.end()) return;
  make_slack(penalties.rows[*served], {bits, EncodedInteger::Code::one_hot});
  selector.serves_slack = true;
}

// Unary slack whose bits each imply the one before, as in a domain wall.
void find_ordered_slack(RowPenalty& row, Penalties& penalties, const Ties& ties) {
  const auto is_link = [&](Variable v) {
    return ties.is_tied[v] == 0 && ties.rows[v].size() == 1 && std::abs(coefficient_of(row.terms, v)) == 1 &&
           ties.pairs[v].size() <= 2;
  };
  const auto is_top = [&](Summand s) {
    return is_link(s.variable) && ties.pairs[s.variable].size() == 1 &&
           penalties.pairs[ties.pairs[s.variable][0]].first == s.variable;
  };
  const auto top = std::find_if(row.terms.begin(), row.terms.end(), is_top);
  if (top == row.terms.end()) return;
  Sum bits{*top};
  std::vector<std::size_t> links{ties.pairs[top->variable][0]};
  for (;;) {
    const Variable v = penalties.pairs[links.back()].second;
    if (!is_link(v) || coefficient_of(row.terms, v) != top->coefficient) return;
    bits.push_back({v, top->coefficient});
    if (ties.pairs[v].size() == 1) break;
    links.push_back(ties.pairs[v][0] != links.back() ? ties.pairs[v][0] : ties.pairs[v][1]);
    if (penalties.pairs[links.back()].first != v) return;
  }
  if (bits.size() == row.terms.size()) return;
  // The last bits count first, and a bit of a negative coefficient counts by being cleared.
  if (top->coefficient < 0) std::reverse(bits.begin(), bits.end());
  for (const std::size_t link : links) penalties.pairs[link].serves_slack = true;
  make_slack(row, {bits});
}

void turn_if_negative(RowPenalty& row) {
  std::int64_t balance = 0;
  for (const Summand summand : row.terms) balance += summand.coefficient > 0 ? 2 : -2;
  if (!row.terms.empty() && balance + (row.terms.front().coefficient > 0 ? 1 : -1) > 0) return;
  for (Summand& summand : row.terms) summand.coefficient = -summand.coefficient;
  for (Summand& bit : row.slack.bits) bit.coefficient = -bit.coefficient;
  row.target = -row.target - row.width;
  // The order of equal bits says which count first, and counting now runs the other way.
  Sum& bits = row.slack.bits;
  const auto differs = [&](Summand bit) { return bit.coefficient != bits.front().coefficient; };
  if (row.slack.code == EncodedInteger::Code::one_hot || std::none_of(bits.begin(), bits.end(), differs))
    std::reverse(bits.begin(), bits.end());
}

}  // namespace

void find_slack(Findings& findings) {
  Penalties& penalties = findings.penalties;
  if (penalties.rows.empty()) return;
  const Ties ties(penalties, findings.residual);
  for (RowPenalty& row : penalties.rows) turn_if_negative(row);
  for (std::size_t k = 0; k < penalties.rows.size(); ++k) find_one_hot_slack(k, penalties, ties);
  for (RowPenalty& row : penalties.rows) {
    if (row.serves_slack) continue;
    if (!row.has_slack()) find_ordered_slack(row, penalties, ties);
    if (!row.has_slack()) find_weighted_slack(row, ties);
    turn_if_negative(row);
  }
}

}  // namespace kiln
