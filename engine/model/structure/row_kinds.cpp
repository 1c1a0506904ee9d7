#include "engine/model/structure/row_kinds.hpp"

#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

// A choice couples all its bits. This many couplers take about 300 MB while they are sorted.
constexpr std::size_t kMostChoiceCouplers = 4'000'000;

RowKind kind_of(const IntegerModel& model, const Row& row) {
  if (row.terms.size() <= 3) {
    if (as_forbidden_pair(model, row)) return RowKind::forbidden_pair;
    if (as_product_definition(model, row)) return RowKind::product_definition;
  }
  const std::optional<CountLimits> count = as_count(model, row);
  if (!count || !count->is_choice()) return RowKind::other;
  return count->lower == 1 ? RowKind::exactly_one : RowKind::at_most_one;
}

void add_square(const Row& row, std::vector<Term>& terms) {
  for (auto a = row.terms.begin(); a != row.terms.end(); ++a) {
    const double weight = row.quadratic_cost * a->coefficient;
    terms.push_back({a->variable, a->variable, weight * (a->coefficient - 2 * row.upper.value())});
    for (auto b = a + 1; b != row.terms.end(); ++b)
      terms.push_back({a->variable, b->variable, 2 * weight * b->coefficient});
  }
}

}  // namespace

bool is_weighted_choice(const IntegerModel& model, const Row& row) {
  if (row.is_hard || row.linear_cost != 0 || row.lower != row.upper || !row.is_linear()) return false;
  return !row.terms.empty() && std::all_of(row.terms.begin(), row.terms.end(), [&](const ModelTerm& term) {
    return model.domain(term.variable).is_binary() && term.coefficient > 0 &&
           2 * term.coefficient > row.upper;
  });
}

RowKinds::RowKinds(const IntegerModel& model, const Stop& stop) : hard_penalty(hard_row_penalty(model)) {
  of.reserve(model.row_count());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    stop.poll(k);
    of.push_back(kind_of(model, model.row(k)));
  }
}

std::optional<Qubo> with_choices_as_couplers(const IntegerModel& model, const RowKinds& kinds,
                                             const Bits& wanted) {
  const auto is_wanted = [&](const Row& row) {
    return !row.terms.empty() && wanted[model.factors(row.terms[0])[0]] != 0;
  };
  std::size_t couplers = 0;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (is_wanted(row) && (kinds.is_choice(k) || is_weighted_choice(model, row)))
      couplers += row.terms.size() * row.terms.size() / 2;
  }
  if (couplers > kMostChoiceCouplers) return std::nullopt;

  std::vector<Term> terms = model.quadratic_part().terms();
  std::erase_if(terms, [&](const Term& term) { return wanted[term.i] == 0; });
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (!is_wanted(row)) continue;
    // "Exactly one" rewards its bits with its penalty, and a hard conflict must outweigh that reward too.
    const double conflict_factor = row.is_hard ? 2 : 1;
    if (kinds.of[k] == RowKind::forbidden_pair) {
      const ForbiddenPair pair = *as_forbidden_pair(model, row);
      pair.add_penalty(conflict_factor * (row.is_hard ? kinds.hard_penalty : row.cost_of(pair.violation)),
                       terms);
    } else if (kinds.is_choice(k)) {
      const double penalty =
          row.is_hard ? kinds.hard_penalty : row.cost_of(std::abs(row.terms[0].coefficient));
      const bool needs_one = kinds.of[k] == RowKind::exactly_one;
      for (auto a = row.terms.begin(); a != row.terms.end(); ++a) {
        if (needs_one) terms.push_back({a->variable, a->variable, -penalty});
        for (auto b = a + 1; b != row.terms.end(); ++b)
          terms.push_back({a->variable, b->variable, (needs_one ? 2 : conflict_factor) * penalty});
      }
    } else if (is_weighted_choice(model, row)) {
      add_square(row, terms);
    }
  }
  return Qubo(model.size(), std::move(terms));
}

}  // namespace kiln
