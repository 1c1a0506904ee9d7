#include "engine/transform/clauses/sum_limits.hpp"

namespace kiln {
namespace {

// Up to this many literals, a clause for each pair is no larger than any other encoding of at-most-one.
constexpr std::size_t kMostLiteralsInPairs = 6;
// Of more, this many at a time are set against one new literal that stands for all before them.
constexpr std::size_t kLiteralsPerLink = 3;

void forbid_each_pair(std::span<const Literal> literals, Formula& formula) {
  for (std::size_t k = 0; k < literals.size(); ++k) {
    for (const Literal earlier : literals.first(k)) formula.add({-earlier, -literals[k]});
  }
}

}  // namespace

SumLimits::SumLimits(WeightedSum sum, std::size_t most_diagram_clauses)
    : sum_(std::move(sum)), clauses_left_(most_diagram_clauses), diagram_(sum_) {}

Literal SumLimits::at_most(LiteralWeight limit, Formula& formula) {
  if (diagram_) {
    const std::size_t clauses_before = formula.clause_count();
    if (const std::optional<Literal> root = diagram_->at_most(limit, formula, clauses_left_)) {
      clauses_left_ -= formula.clause_count() - clauses_before;
      return *root;
    }
    diagram_.reset();
    adders_.emplace(sum_, formula);
  }
  return adders_->at_most(limit, formula);
}

// A ladder (Gent and Nightingale, 2004), with several literals on each rung.
void require_at_most_one(std::span<const Literal> literals, Formula& formula) {
  std::vector<Literal> link;
  for (; link.size() + literals.size() > kMostLiteralsInPairs;
       literals = literals.subspan(kLiteralsPerLink)) {
    const Literal is_any_so_far = formula.add_variable();
    link.insert(link.end(), literals.begin(), literals.begin() + kLiteralsPerLink);
    link.push_back(-is_any_so_far);
    forbid_each_pair(link, formula);
    link = {is_any_so_far};
  }
  link.insert(link.end(), literals.begin(), literals.end());
  forbid_each_pair(link, formula);
}

bool require_if_simple(const WeightedSum& sum, LiteralWeight limit, Formula& formula) {
  const LiteralWeight total = largest_value(sum);
  if (limit < 0) formula.add({});
  if (limit < 0 || total <= limit) return true;
  if (level_count(sum) > sum.size()) return false;
  std::vector<Literal> literals;
  LiteralWeight lightest = total;
  LiteralWeight heaviest = 0;
  for (const OrderedSummand& summand : sum) {
    literals.push_back(summand.front().literal);
    lightest = std::min(lightest, summand.front().weight);
    heaviest = std::max(heaviest, summand.front().weight);
  }
  if (total - lightest <= limit) {
    for (Literal& literal : literals) literal = -literal;
    formula.add(literals);
    return true;
  }
  if (heaviest > limit || 2 * lightest <= limit) return false;
  require_at_most_one(literals, formula);
  return true;
}

}  // namespace kiln
