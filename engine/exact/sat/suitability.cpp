#include "engine/exact/sat/suitability.hpp"

#include "engine/exact/sat/sat_solver.hpp"

namespace kiln {
namespace {

// The most products that are encoded, for each variable.
constexpr std::size_t kMostEncodedProductsPerVariable = 6;
// This many are encoded in any case.
constexpr std::size_t kProductsAlwaysEncoded = 2000;

// Clause learning suits a model if at least this share of its rows' terms are in rows that it suits.
constexpr double kLeastShareOfLogicalTerms = 0.6;
// It suits a row whose coefficients are multiples of the least one, up to this.
constexpr double kLargestLogicalMultiple = 8;
// It suits a row with any coefficients if that has at most this many terms.
constexpr std::size_t kMostTermsOfShortRow = 6;
// Either kind of row may have this many integers with more than two values, as a precedence of two jobs has.
constexpr int kMostIntegersOfLogicalRow = 2;

bool is_logical(const IntegerModel& model, const Row& row) {
  double least = kInfinity;
  int integers = 0;
  for (const ModelTerm& term : row.terms) {
    least = std::min(least, std::abs(term.coefficient));
    integers += model.domain(model.factors(term).front()).steps() > 1 ? 1 : 0;
  }
  const auto is_small_multiple = [&](const ModelTerm& term) {
    const double multiple = std::abs(term.coefficient) / least;
    return multiple <= kLargestLogicalMultiple && multiple == std::round(multiple);
  };
  return integers <= kMostIntegersOfLogicalRow &&
         (row.terms.size() <= kMostTermsOfShortRow || std::ranges::all_of(row.terms, is_small_multiple));
}

}  // namespace

bool may_suit_clauses(const IntegerModel& model) {
  return has_sat_solver() && model.row_count() > 0 && model.size() > 0 &&
         model.product_count() <=
             std::max(kMostEncodedProductsPerVariable * model.size(), kProductsAlwaysEncoded);
}

bool is_mostly_logical(const IntegerModel& model) {
  double terms = 0;
  double logical_terms = 0;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const auto length = static_cast<double>(model.row(k).terms.size());
    terms += length;
    logical_terms += is_logical(model, model.row(k)) ? length : 0;
  }
  return logical_terms >= kLeastShareOfLogicalTerms * terms;
}

bool is_puzzle(const IntegerModel& model, const RowKinds& rows) {
  const Qubo& objective = model.quadratic_part();
  std::size_t rewards = 0;
  for (Variable v = 0; v < model.size(); ++v) {
    if (objective.linear(v) > 0 || objective.degree(v) > 0) return false;
    rewards += objective.linear(v) < 0 ? 1 : 0;
  }
  const std::size_t choices = rows.count(RowKind::exactly_one);
  return rewards == 0 || (2 * choices > model.row_count() && rewards <= choices);
}

bool has_short_objective(const IntegerModel& model) {
  std::size_t terms = 0;
  model.for_each_objective_term(
      [&](Energy cost, std::span<const Variable> /*factors*/) { terms += cost != 0 ? 1 : 0; });
  for (std::uint32_t k = 0; k < model.row_count(); ++k) terms += model.row(k).is_hard ? 0 : 1;
  return terms <= kMostTermsOfShortObjective;
}

}  // namespace kiln
