#include "engine/model/row_forms.hpp"
#include "engine/transform/presolve/reductions.hpp"

namespace kiln {
namespace {

// How often each variable is a factor in the rows that are kept, or in a product of the objective.
std::vector<std::size_t> count_uses(const IntegerModel& model, const Bits& is_redundant) {
  std::vector<std::size_t> uses(model.size());
  const auto count_in = [&](std::span<const ModelTerm> terms) {
    for (const ModelTerm& term : terms) {
      for (const Variable v : model.factors(term)) ++uses[v];
    }
  };
  for (Variable v = 0; v < model.size(); ++v) uses[v] = model.quadratic_part().degree(v);
  count_in(model.higher_terms());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (is_redundant[k] == 0) count_in(model.row(k).terms);
  }
  return uses;
}

}  // namespace

void aggregate_variables(const IntegerModel& model, Reductions& reductions) {
  enum class Part : std::uint8_t { none, replaced, in_replacement };
  const std::vector<Domain>& domains = reductions.domains;
  const std::vector<std::size_t> uses = count_uses(model, reductions.is_redundant);
  std::vector<Part> parts(model.size(), Part::none);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (!row.is_hard || !row.is_linear() || !row.has_lower() || !row.has_upper() ||
        reductions.is_redundant[k] != 0)
      continue;
    // A row with a fixed variable waits for the next round, in which it is shorter.
    const auto is_gone = [&](const ModelTerm& term) {
      return parts[term.variable] == Part::replaced || domains[term.variable].is_fixed();
    };
    // A bit is left in a longer row, since the searches know such rows as choices and counts.
    const auto can_be_replaced = [&](const ModelTerm& term) {
      const Domain& domain = domains[term.variable];
      return std::abs(term.coefficient) == 1 && domain.step == 1 && parts[term.variable] == Part::none &&
             (row.terms.size() == 2 || (uses[term.variable] == 1 && !domain.has_two_values()));
    };
    const auto chosen = std::find_if(row.terms.begin(), row.terms.end(), can_be_replaced);
    if (chosen == row.terms.end() || std::any_of(row.terms.begin(), row.terms.end(), is_gone)) continue;
    const std::optional<WholeLimits> limits = whole_limits(model, row);
    if (!limits || limits->lower != limits->upper || std::abs(limits->lower) >= Domain::kNoBound) continue;

    AffineSum replacement{std::llround(chosen->coefficient * limits->lower)};
    for (const ModelTerm& term : row.terms) {
      parts[term.variable] = &term == &*chosen ? Part::replaced : Part::in_replacement;
      if (&term != &*chosen)
        replacement.terms.push_back({term.variable, std::llround(-chosen->coefficient * term.coefficient)});
    }
    reductions.aggregations.emplace_back(chosen->variable, std::move(replacement));
  }
}

}  // namespace kiln
