#include "engine/exact/sat/suitability.hpp"

#include "engine/exact/sat/sat_solver.hpp"

namespace kiln {
namespace {

// The most products that are encoded, for each variable.
constexpr std::size_t kMostEncodedProductsPerVariable = 6;
// This many are encoded in any case.
constexpr std::size_t kProductsAlwaysEncoded = 2000;

}  // namespace

bool may_suit_clauses(const IntegerModel& model) {
  return has_sat_solver() && model.row_count() > 0 && model.size() > 0 &&
         model.product_count() <=
             std::max(kMostEncodedProductsPerVariable * model.size(), kProductsAlwaysEncoded);
}

bool has_short_objective(const IntegerModel& model) {
  std::size_t terms = 0;
  model.for_each_objective_term(
      [&](Energy cost, std::span<const Variable> /*factors*/) { terms += cost != 0 ? 1 : 0; });
  for (std::uint32_t k = 0; k < model.row_count(); ++k) terms += model.row(k).is_hard ? 0 : 1;
  return terms <= kMostTermsOfShortObjective;
}

}  // namespace kiln
