#include "engine/transform/maxcut/conflict_capping.hpp"

namespace kiln::maxcut {
namespace {

// A single conflict is a dominating edge of a max-cut problem, whose symmetry capping would only spoil.
constexpr std::uint32_t kFewestConflictsToCap = 2;

}  // namespace

void cap_conflicts(Variable size, const std::vector<Term>& terms, std::vector<Weight>& weights) {
  // The most that setting each variable can gain.
  std::vector<Weight> gains(size);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const Variable i = terms[k].i;
    const Variable j = terms[k].j;
    if (i == j || weights[k] < 0) gains[i] -= weights[k];
    if (i != j && weights[k] < 0) gains[j] -= weights[k];
  }
  std::vector<std::uint32_t> conflicts(size);
  Weight unit = 0;  // Capped weights stay multiples of it, so that bounds can be rounded as far as before.
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (unit != 1) unit = greatest_common_divisor(magnitude(weights[k]), unit);
    if (terms[k].i == terms[k].j) continue;
    for (const Variable v : {terms[k].i, terms[k].j}) conflicts[v] += weights[k] > gains[v] ? 1 : 0;
  }
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (terms[k].i == terms[k].j) continue;
    for (const Variable v : {terms[k].i, terms[k].j}) {
      if (conflicts[v] >= kFewestConflictsToCap)
        weights[k] = std::min(weights[k], std::max<Weight>(gains[v] + unit, 0));
    }
  }
}

}  // namespace kiln::maxcut
