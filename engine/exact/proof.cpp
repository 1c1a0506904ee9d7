#include "engine/exact/proof.hpp"

#include <algorithm>

#include "engine/exact/presolve.hpp"

namespace kiln {
namespace {

// Bounds the error of an Energy summed over the 300 terms of an enumerated problem, relative to their total.
constexpr double kEnumerationError = 0x1p-94;

}  // namespace

bool sums_are_exact(const Qubo& qubo) {
  if (qubo.unit() != 0) return true;
  const int lowest_bit = std::ilogb(qubo.total_magnitude()) - Energy::kExactBits;
  const std::vector<Term> terms = qubo.terms();
  return std::all_of(terms.begin(), terms.end(),
                     [&](const Term& term) { return term.weight.is_multiple_of_power_of_two(lowest_bit); });
}

bool enumeration_proves(const Qubo& qubo, const std::vector<Solution>& best) {
  if (sums_are_exact(qubo)) return true;
  return best.size() > 1 && best[1].energy - best[0].energy > kEnumerationError * qubo.total_magnitude();
}

std::optional<Bits> optimum_by_exact_presolve(const Qubo& qubo, const Stop& stop) {
  if (!sums_are_exact(qubo)) return std::nullopt;
  const BasicPresolved<Energy> presolved(qubo, stop);
  if (presolved.reduced().size() > 0) return std::nullopt;
  return presolved.extend({});
}

}  // namespace kiln
