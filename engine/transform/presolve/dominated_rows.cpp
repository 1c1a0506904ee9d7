#include <boost/container_hash/hash.hpp>
#include <unordered_map>

#include "engine/model/interval.hpp"
#include "engine/model/row_forms.hpp"
#include "engine/transform/presolve/reductions.hpp"

namespace kiln {
namespace {

// Comparing the rows that count bits may look at each literal about this many times.
constexpr std::size_t kDominancePasses = 20;

bool have_same_terms(const IntegerModel& model, const Row& a, const Row& b) {
  return std::ranges::equal(a.terms, b.terms, [&](const ModelTerm& x, const ModelTerm& y) {
    return model.exact_coefficient(x) == model.exact_coefficient(y) &&
           std::ranges::equal(model.factors(x), model.factors(y));
  });
}

bool has_tighter_limits(const RowLimits& a, const RowLimits& b) {
  return a.lower >= b.lower && a.upper <= b.upper && a.tolerance <= b.tolerance;
}

void drop_copies(const IntegerModel& model, Bits& is_redundant) {
  std::unordered_map<std::size_t, std::uint32_t> row_with_hash;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (!row.is_hard || is_redundant[k] != 0) continue;
    std::size_t hash = 0;
    for (const ModelTerm& term : row.terms) {
      boost::hash_combine(hash, term.coefficient);
      boost::hash_combine(hash, model.factors(term).back());
    }
    const auto [known, is_new] = row_with_hash.try_emplace(hash, k);
    const Row earlier = model.row(known->second);
    if (is_new || !have_same_terms(model, row, earlier)) continue;
    if (has_tighter_limits(earlier, row)) {
      is_redundant[k] = 1;
    } else if (has_tighter_limits(row, earlier)) {
      is_redundant[std::exchange(known->second, k)] = 1;
    }
  }
}

// One side of a row, as "at most so many of these literals are true". Literal 2 v + 1 says that bit v is set,
// and 2 v that it is not.
struct AtMost {
  std::uint32_t row;
  bool is_whole_row;
  double most;
  std::vector<std::uint32_t> literals;
};

void add_sides(const IntegerModel& model, std::uint32_t index, std::vector<AtMost>& sides) {
  const Row row = model.row(index);
  const auto counts_a_bit = [&](const ModelTerm& term) {
    return term.degree == 1 && std::abs(term.coefficient) == 1 && model.domain(term.variable).is_binary();
  };
  if (row.terms.empty() || !std::all_of(row.terms.begin(), row.terms.end(), counts_a_bit)) return;
  const std::optional<WholeLimits> limits = whole_limits(model, row);
  for (const double sign : {1, -1}) {
    if (!limits || !(sign > 0 ? row.has_upper() : row.has_lower())) continue;
    AtMost side{index, row.has_lower() != row.has_upper(), sign > 0 ? limits->upper : -limits->lower, {}};
    for (const ModelTerm& term : row.terms) {
      const bool counts_when_set = sign * term.coefficient > 0;
      side.literals.push_back(2 * term.variable + (counts_when_set ? 1 : 0));
      side.most += counts_when_set ? 0 : 1;
    }
    sides.push_back(std::move(side));
  }
}

// The first allows so many true literals, and the second has only so many others that could be true as well.
bool implies(const AtMost& first, const AtMost& second, std::size_t shared_literals) {
  return first.most + static_cast<double>(second.literals.size() - shared_literals) <= second.most;
}

// Where one side has all the literals of another, it has that one's rarest literal too.
void drop_implied_counts(const IntegerModel& model, Bits& is_redundant, const Stop& stop) {
  std::vector<AtMost> sides;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (model.row(k).is_hard && is_redundant[k] == 0) add_sides(model, k, sides);
  }
  if (sides.size() < 2) return;
  std::vector<std::vector<std::uint32_t>> sides_with(2 * std::size_t{model.size()});
  std::size_t most_effort = 0;
  for (std::uint32_t k = 0; k < sides.size(); ++k) {
    for (const std::uint32_t literal : sides[k].literals) sides_with[literal].push_back(k);
    most_effort += kDominancePasses * sides[k].literals.size();
  }
  std::size_t effort = 0;
  for (std::uint32_t k = 0; k < sides.size() && effort < most_effort; ++k) {
    stop.poll(k);
    const AtMost& side = sides[k];
    const std::uint32_t rarest = *std::ranges::min_element(
        side.literals, {}, [&](std::uint32_t literal) { return sides_with[literal].size(); });
    for (const std::uint32_t other_index : sides_with[rarest]) {
      const AtMost& other = sides[other_index];
      ++effort;
      if (other.literals.size() <= side.literals.size() || is_redundant[side.row] != 0 ||
          is_redundant[other.row] != 0)
        continue;
      effort += side.literals.size();
      const std::size_t shared = std::ranges::count_if(side.literals, [&](std::uint32_t literal) {
        return std::binary_search(other.literals.begin(), other.literals.end(), literal);
      });
      if (other.is_whole_row && implies(side, other, shared)) {
        is_redundant[other.row] = 1;
      } else if (side.is_whole_row && implies(other, side, shared)) {
        is_redundant[side.row] = 1;
      }
    }
  }
}

}  // namespace

void drop_rows_that_always_hold(const IntegerModel& model, Reductions& reductions) {
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (always_holds(model, model.row(k), reductions.domains)) reductions.is_redundant[k] = 1;
  }
}

void drop_dominated_rows(const IntegerModel& model, Reductions& reductions, const Stop& stop) {
  drop_copies(model, reductions.is_redundant);
  drop_implied_counts(model, reductions.is_redundant, stop);
}

}  // namespace kiln
