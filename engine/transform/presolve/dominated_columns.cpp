#include "engine/model/interval.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/transform/presolve/reductions.hpp"

namespace kiln {
namespace {

// Whether anything can get worse when a variable rises, and when it falls.
struct Locks {
  bool against_rising = false;
  bool against_falling = false;

  // For a sum that changes at some slope within this range, and that must not grow, or not shrink, or both.
  void add(Interval slope, bool has_upper, bool has_lower) {
    against_rising |= (has_upper && slope.upper > 0) || (has_lower && slope.lower < 0);
    against_falling |= (has_upper && slope.lower < 0) || (has_lower && slope.upper > 0);
  }
};

void add_term_locks(const IntegerModel& model, const ModelTerm& term, const std::vector<Domain>& domains,
                    bool has_upper, bool has_lower, std::vector<Locks>& locks) {
  const auto factors = model.factors(term);
  // Only the sign counts, and a product with the coefficient itself could round to 0.
  const double sign = term.coefficient > 0 ? 1 : -1;
  if (factors.size() == 1) return locks[factors[0]].add({sign, sign}, has_upper, has_lower);
  auto first = factors.begin();
  for (const Interval cofactor : ranges_of_cofactors(factors, domains)) {
    const auto last = std::upper_bound(first, factors.end(), *first);
    const bool is_power = last - first > 1;
    locks[*first].add(is_power ? Interval{-1, 1} : sign * cofactor, has_upper, has_lower);
    first = last;
  }
}

}  // namespace

// The slopes hold anywhere within the domains, so all the variables can be fixed at once.
void fix_dominated_columns(const IntegerModel& model, Reductions& reductions) {
  std::vector<Domain>& domains = reductions.domains;
  std::vector<Locks> locks(model.size());
  for (Variable v = 0; v < model.size(); ++v)
    locks[v].add(slope_within(model.quadratic_part(), v, domains, [](Variable /*to*/) { return true; }), true,
                 false);
  for (const ModelTerm& term : model.higher_terms()) add_term_locks(model, term, domains, true, false, locks);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (reductions.is_redundant[k] != 0) continue;
    const Row row = model.row(k);
    for (const ModelTerm& term : row.terms)
      add_term_locks(model, term, domains, row.has_upper(), row.has_lower(), locks);
  }
  for (Variable v = 0; v < model.size(); ++v) {
    Domain& domain = domains[v];
    if (!locks[v].against_rising && !locks[v].against_falling) {
      domain.lower = domain.upper = domain.nearest(0);
    } else if (!locks[v].against_falling && domain.has_lower()) {
      domain.upper = domain.lower;
    } else if (!locks[v].against_rising && domain.has_upper()) {
      domain.lower = domain.upper;
    }
  }
}

}  // namespace kiln
