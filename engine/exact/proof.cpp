#include "engine/exact/proof.hpp"

#include <algorithm>

#include "engine/exact/presolve.hpp"

namespace kiln {
namespace {

// An Energy holds 106 bits. The rest is room for the sums that presolve forms on the way.
constexpr int kExactBits = 100;
// Bounds the error of an Energy summed over the 300 terms of an enumerated problem, relative to their total.
constexpr double kEnumerationError = 0x1p-94;

bool is_multiple_of_power(double value, int exponent) {
  const double scaled = std::ldexp(value, -exponent);
  return value == 0 || (scaled != 0 && scaled == std::trunc(scaled));
}

}  // namespace

bool sums_are_exact(const Qubo& qubo) {
  if (qubo.unit() != 0) return true;
  const int lowest_bit = std::ilogb(qubo.total_magnitude()) - kExactBits;
  const std::vector<Term> terms = qubo.terms();
  return std::all_of(terms.begin(), terms.end(), [&](const Term& term) {
    return is_multiple_of_power(term.weight.value(), lowest_bit) &&
           is_multiple_of_power(term.weight.remainder(), lowest_bit);
  });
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
