#include "engine/search/model/dive.hpp"

#include <bit>

#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

// How often most dives may backtrack.
constexpr std::uint64_t kBacktracksPerDive = 20;
// One dive in this many gets a multiple of that, by Luby's sequence.
constexpr std::uint64_t kDivesPerLongOne = 8;
// The latest changes to rows among which the most urgent row is sought.
constexpr std::size_t kRecentRowsScanned = 200;
// The random rows that are looked at beside those.
constexpr std::size_t kRandomRowsScanned = 30;
constexpr std::size_t kMostDiveCandidates = 200;
// What a rule goes by is multiplied by a random factor, so that dives differ. Each dive draws how much that
// may add, from this share to 1.
constexpr double kLeastDiveNoise = 0.05;
constexpr Work kDiveTermWork = 15;
constexpr Work kDiveScanWork = 5;
constexpr Work kDiveStepWork = 100;

// 1, 1, 2, 1, 1, 2, 4 and so on, from an index of 1 (Luby, Sinclair and Zuckerman, 1993).
std::uint64_t luby(std::uint64_t index) {
  while (!std::has_single_bit(index + 1)) index -= std::bit_floor(index) - 1;
  return (index + 1) / 2;
}

Bits rows_to_enforce(const IntegerModel& model) {
  return model.has_hard_rows() ? hard_rows_of(model) : Bits(model.row_count(), 1);
}

}  // namespace

Dives::Dives(const IntegerModel& model, std::uint64_t seed)
    : model_(model),
      random_(seed),
      trail_(model, with_guessed_bounds(model), rows_to_enforce(model)),
      failures_(model.row_count(), 1),
      net_locks_(model.size()),
      sizes_(model.size()) {
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    const double against_growth = (row.has_upper() ? 1 : 0) - (row.has_lower() ? 1 : 0);
    for (const ModelTerm& term : row.terms) {
      if (term.degree > 1) continue;
      net_locks_[term.variable] += term.coefficient > 0 ? against_growth : -against_growth;
      if (term.coefficient > 0 ? row.has_upper() : row.has_lower())
        sizes_[term.variable] += std::abs(term.coefficient);
    }
  }
}

Work Dives::take_work() {
  return std::exchange(work_, 0) + kDiveTermWork * static_cast<double>(trail_.take_effort());
}

void Dives::release_failed_row(TrailedDomains::Mark mark) {
  trail_.undo(mark);
  trail_.set_enforced(trail_.failed_row(), false);
  released_rows_.push_back(trail_.failed_row());
}

void Dives::begin_dive() {
  trail_.undo(root_);
  for (const std::uint32_t row : released_rows_) trail_.set_enforced(row, true);
  released_rows_.clear();
  levels_.clear();
  rule_ = dives_ == 0 ? ValueRule::cheapest : static_cast<ValueRule>(random_.below(4));
  noise_ = std::pow(kLeastDiveNoise, random_.uniform());
  serves_equations_first_ = random_.coin();
  ++dives_;
  backtracks_left_ =
      kBacktracksPerDive * (dives_ % kDivesPerLongOne == 0 ? luby(dives_ / kDivesPerLongOne) : 1);
  // Once the bits are fixed, propagation leaves little choice for the integers.
  order_ = random_.permutation(model_.size());
  std::stable_partition(order_.begin(), order_.end(),
                        [&](Variable v) { return trail_.domains()[v].has_two_values(); });
  place_in_order_ = 0;
  work_ += kDiveTermWork * model_.size();
  is_diving_ = true;
}

// What the activity must gain, or lose if that is negative, should all free variables go to their lower
// bounds.
double Dives::shortfall_of(std::uint32_t row) const {
  const TrailedDomains::RowState& state = trail_.state_of(row);
  if (state.widest_term == kInfinity) return 0;
  const Row limits = model_.row(row);
  const double shortfall =
      std::clamp(state.at_lower_bounds, limits.lower.value(), limits.upper.value()) - state.at_lower_bounds;
  return std::abs(shortfall) > limits.tolerance ? shortfall : 0;
}

// An equation is at risk for as long as it has a free variable. Serving it early pays on puzzles, and not on
// rosters, so only some dives do.
bool Dives::needs_decision(std::uint32_t row) const {
  if (trail_.state_of(row).free_variables == 0 || !trail_.is_enforced(row)) return false;
  const Row limits = model_.row(row);
  return (serves_equations_first_ && limits.lower == limits.upper) || shortfall_of(row) != 0;
}

std::optional<std::uint32_t> Dives::most_urgent_row() {
  std::optional<std::uint32_t> best;
  double fewest = kInfinity;
  const auto consider = [&](std::uint32_t row) {
    const double variables = trail_.state_of(row).free_variables / failures_[row];
    if (variables < fewest && needs_decision(row)) std::tie(best, fewest) = std::pair(row, variables);
  };
  const auto changed = trail_.changed_rows().subspan(root_.rows);
  const std::size_t recent = std::min(changed.size(), kRecentRowsScanned);
  for (std::size_t back = 1; back <= recent; ++back) consider(changed[changed.size() - back].row);
  for (std::size_t k = 0; k < kRandomRowsScanned; ++k) consider(random_.below(model_.row_count()));
  work_ += kDiveScanWork * static_cast<double>(recent + kRandomRowsScanned);
  return best;
}

// How much the dive's rule minds raising the variable. It is negative for a move that the rule wants.
double Dives::reluctance(Variable v) {
  if (rule_ == ValueRule::random) return random_.uniform() - 0.5;
  const double slope = rule_ == ValueRule::cheapest       ? model_.quadratic_part().linear(v)
                       : rule_ == ValueRule::fewest_locks ? net_locks_[v]
                                                          : -sizes_[v];
  return slope * (1 + noise_ * random_.uniform());
}

// A variable of two values that takes the row towards its bounds, or else any other that the row has.
Dives::Decision Dives::decision_for(std::uint32_t row) {
  const double shortfall = shortfall_of(row);
  const auto terms = model_.row(row).terms;
  Decision best;
  double least = kInfinity;
  std::size_t at = random_.below(terms.size());
  std::size_t scanned = 0;
  for (std::size_t candidates = 0; scanned < terms.size() && candidates < kMostDiveCandidates; ++scanned) {
    at = at + 1 < terms.size() ? at + 1 : 0;
    const Variable v = model_.factors(terms[at]).front();
    if (!trail_.domains()[v].has_two_values()) continue;
    if (terms[at].coefficient * shortfall <= 0) {
      if (best.variable == kNoVariable) best = {v, reluctance(v) < 0};
      continue;
    }
    ++candidates;
    const double price = reluctance(v) / std::min(std::abs(terms[at].coefficient), std::abs(shortfall));
    if (price < least) std::tie(best, least) = std::pair(Decision{v, true}, price);
  }
  work_ += kDiveScanWork * static_cast<double>(scanned);
  return best;
}

Dives::Decision Dives::next_decision() {
  if (const std::optional<std::uint32_t> row = most_urgent_row()) {
    if (const Decision decision = decision_for(*row); decision.variable != kNoVariable) return decision;
  }
  while (place_in_order_ < order_.size() && trail_.domains()[order_[place_in_order_]].is_fixed())
    ++place_in_order_;
  if (place_in_order_ == order_.size()) return {};
  const Variable v = order_[place_in_order_];
  return {v, reluctance(v) < 0};
}

// Takes the last decision back, and rules its value out. A wide integer loses that half of its domain.
void Dives::backtrack() {
  const auto [decision, mark, place_in_order] = levels_.back();
  levels_.pop_back();
  trail_.undo(mark);
  place_in_order_ = place_in_order;
  Domain rest = trail_.domains()[decision.variable];
  constexpr std::int64_t kMostStepsTriedSingly = 16;
  const std::int64_t lost = (rest.steps() > kMostStepsTriedSingly ? rest.steps() / 2 : 1) * rest.step;
  decision.goes_up ? rest.upper -= lost : rest.lower += lost;
  has_failed_ = !trail_.narrow(decision.variable, rest);
  if (!has_failed_) return;
  ++failures_[trail_.failed_row()];
  if (backtracks_left_ > 0 && !levels_.empty()) return;
  release_failed_row(mark);
  has_failed_ = false;
}

std::optional<Values> Dives::step() {
  work_ += kDiveStepWork;
  if (!has_root_) {
    has_root_ = trail_.propagate_all_rows();
    if (!has_root_) release_failed_row({});
    root_ = trail_.mark();
    released_rows_.clear();
    return std::nullopt;
  }
  if (!is_diving_) begin_dive();
  if (has_failed_) {
    backtracks_left_ -= backtracks_left_ > 0 ? 1 : 0;
    backtrack();
    return std::nullopt;
  }
  const Decision decision = next_decision();
  if (decision.variable != kNoVariable) {
    Domain domain = trail_.domains()[decision.variable];
    domain.lower = domain.upper = decision.goes_up ? domain.upper : domain.lower;
    levels_.push_back({decision, trail_.mark(), place_in_order_});
    has_failed_ = !trail_.narrow(decision.variable, domain);
    if (has_failed_) ++failures_[trail_.failed_row()];
    return std::nullopt;
  }
  is_diving_ = false;
  Values values;
  for (const Domain& domain : trail_.domains()) values.push_back(domain.lower);
  return values;
}

}  // namespace kiln
