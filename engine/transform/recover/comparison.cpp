#include "engine/transform/recover/comparison.hpp"

#include <set>

#include "engine/transform/recover/residual.hpp"

namespace kiln {
namespace {

constexpr std::size_t kLongestPiece = 5;
constexpr std::ptrdiff_t kFewestPieces = 10;
// An objective with at most one term for this many variables may be only what fixing some variables has left.
constexpr std::size_t kVariablesPerStrayTerm = 10;
// A description gains little by what may well be wrong. So a doubtful row counts for this share of its
// couplers, and a sure pair for this share of its own.
constexpr double kLengthOfDoubtfulRow = 0.95;
constexpr double kLengthOfSurePair = 0.9;
// A gadget's table counts for this share of the terms of its ancillas.
constexpr double kLengthOfGadget = 0.8;

}  // namespace

bool is_convincing(const Penalties& penalties) {
  std::set<float> couplers_of_rows;
  for (const RowPenalty& row : penalties.rows) couplers_of_rows.insert(static_cast<float>(2 * row.penalty));
  const auto may_be_piece_of_row = [&](const PairPenalty& pair) {
    return pair.kind == PairPenalty::Kind::conflict &&
           couplers_of_rows.contains(static_cast<float>(pair.penalty));
  };
  const auto is_convincing_row = [&](const RowPenalty& row) {
    // The pairs may be pieces of rows, whose linear weights have then raised this one's target.
    const bool may_hide_others = !penalties.pairs.empty() && !row.has_slack() && !row.is_choice();
    const auto has_heavy_coupler = [&](Summand summand) {
      const double step = row.penalty * static_cast<double>(std::abs(summand.coefficient));
      return std::ranges::any_of(penalties.objective.weights(summand.variable),
                                 [&](double weight) { return std::abs(weight) >= step; });
    };
    return !row.is_doubtful && !may_hide_others && std::ranges::none_of(row.terms, has_heavy_coupler);
  };
  return (!penalties.rows.empty() || !penalties.products.empty()) &&
         std::ranges::all_of(penalties.rows, is_convincing_row) &&
         std::ranges::none_of(penalties.pairs, may_be_piece_of_row) &&
         std::ranges::none_of(penalties.products, &ProductPenalty::is_doubtful);
}

bool leaves_almost_nothing(const Penalties& penalties) {
  const Qubo& objective = penalties.objective;
  std::size_t terms = objective.coupler_count();
  for (Variable v = 0; v < objective.size(); ++v) terms += objective.linear(v) != 0 ? 1 : 0;
  return penalties.has_constraints() && kVariablesPerStrayTerm * terms <= objective.size();
}

bool has_only_pieces(const Penalties& penalties) {
  const auto is_piece = [](const RowPenalty& row) {
    return row.is_doubtful && row.terms.size() <= kLongestPiece && !row.is_choice();
  };
  const auto pieces = std::ranges::count_if(penalties.rows, is_piece);
  return pieces >= kFewestPieces && 2 * pieces > std::ssize(penalties.rows);
}

double description_length(const Penalties& penalties, double precision, const Bits& is_left_out) {
  std::vector<double> shares(is_left_out.size());
  for (Variable v = 0; v < shares.size(); ++v) shares[v] = is_left_out[v] != 0 ? 0 : 1;
  // The weights of an integer's highest bit give those of the others.
  for (const EncodedInteger& integer : penalties.integers) {
    if (integer.code != EncodedInteger::Code::weighted) continue;
    for (const Summand bit : std::span(integer.bits).first(integer.bits.size() - 1)) shares[bit.variable] = 0;
  }
  for (const Gadget& gadget : penalties.gadgets) {
    for (const Variable ancilla : gadget.ancillas) shares[ancilla] *= kLengthOfGadget;
  }
  const auto length_of = [&](double weight, Variable a, Variable b) {
    return std::min(shares[a], shares[b]) * std::log2(1 + std::abs(weight) / precision);
  };
  double length = 0;
  const auto add_row = [&](const RowPenalty& row) {
    const double couplers_per_term = static_cast<double>(row.terms.size() - 1) / 2;
    const double copies = row.is_doubtful ? std::max(kLengthOfDoubtfulRow * couplers_per_term, 1.0) : 1;
    for (const Sum* sum : {&row.terms, &row.slack.bits}) {
      for (const auto [v, coefficient] : *sum)
        length += copies * length_of(2 * row.penalty * static_cast<double>(coefficient), v, v);
    }
  };
  std::ranges::for_each(penalties.rows, add_row);
  for (const ProductPenalty& product : penalties.products) add_row(product.as_row());
  for (const PairPenalty& pair : penalties.pairs)
    length += (pair.is_doubtful ? 1 : kLengthOfSurePair) * length_of(pair.penalty, pair.first, pair.second);
  for (Variable v = 0; v < penalties.objective.size(); ++v) {
    double least_cost = HUGE_VAL;
    for (const double others : kValuesOfOtherBits)
      least_cost = std::min(least_cost, std::abs(cost_of(penalties.objective, v, others)));
    length += length_of(least_cost, v, v);
    for (const auto [to, weight] : penalties.objective.row(v))
      length += to > v ? length_of(weight, v, to) : 0;
  }
  return length;
}

}  // namespace kiln
