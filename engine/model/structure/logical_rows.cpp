#include "engine/model/structure/logical_rows.hpp"

#include <cmath>

namespace kiln {
namespace {

// A model is mostly logical if at least this share of its rows' terms are in logical rows.
constexpr double kLeastShareOfLogicalTerms = 0.6;
// A row is logical if its coefficients are multiples of the least one, up to this. Higher powers of two are
// allowed too, since an adder takes each in one place.
constexpr double kLargestLogicalMultiple = 8;
// A row with any coefficients is logical if it has at most this many terms.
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
    return multiple == std::round(multiple) &&
           (multiple <= kLargestLogicalMultiple || multiple == std::ldexp(1, std::ilogb(multiple)));
  };
  return integers <= kMostIntegersOfLogicalRow &&
         (row.terms.size() <= kMostTermsOfShortRow || std::ranges::all_of(row.terms, is_small_multiple));
}

}  // namespace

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

}  // namespace kiln
