#include "engine/decompose/moves/ejection_chains.hpp"

#include <bit>

namespace kiln::moves {
namespace {

// The most steps of a chain.
constexpr std::size_t kLongestEjectionChain = 12;
// The share of the chains that begin in a violated row, if there is one.
constexpr double kShareOfRepairs = 0.7;
// The most steps that are compared for mending one row.
constexpr std::size_t kMostStepsCompared = 256;
// The objective decides among only this many steps that do equally well by the rows. Otherwise all chains
// would end in the same few variables, and could not be in one subproblem.
constexpr int kTiesCompared = 3;
// The most variables that are compared for the beginning of one chain.
constexpr std::size_t kMostRivals = 8;
// An integer near 0 may jump this far. Any other may jump as far again as its magnitude.
constexpr std::int64_t kLongestJumpFromZero = 16;

}  // namespace

EjectionChains::EjectionChains(MoveState& state, std::size_t draws, Random& random)
    : state_(state),
      random_(random),
      order_(random.permutation(state.model().size())),
      rivals_(std::clamp<std::size_t>(order_.size() / draws, 1, kMostRivals)) {
  for (std::uint32_t row = 0; row < state.model().row_count(); ++row) {
    if (!state.columns().rows[row].is_priced && state.violates(row)) violated_rows_.push_back(row);
  }
}

// An integer jumps by a power of two (Kolmogorov and Shioura, 2009), and mostly by a low one.
std::optional<Step> EjectionChains::jump_of(Variable v) {
  const Domain& domain = state_.model().domain(v);
  const std::int64_t value = state_.values()[v];
  if (domain.is_fixed()) return std::nullopt;
  const auto longest =
      static_cast<std::uint64_t>(std::min(domain.steps(), kLongestJumpFromZero + std::abs(value)));
  const std::int64_t jump = domain.step << (random_.coin() ? 0 : random_.below(std::bit_width(longest)));
  const bool goes_up = value == domain.lower || (value != domain.upper && random_.coin());
  return Step{v, domain.nearest(goes_up ? value + jump : value - jump) - value};
}

std::optional<Step> EjectionChains::first_step() {
  if (!violated_rows_.empty() && random_.uniform() < kShareOfRepairs) {
    const std::uint32_t row = violated_rows_[random_.below(violated_rows_.size())];
    return mending_step(row, random_.coin() ? 1 : kMostStepsCompared);
  }
  std::optional<Step> best;
  double least = kInfinity;
  for (std::size_t left = rivals_; left > 0; --left) {
    const std::optional<Step> step = jump_of(order_[next_++ % order_.size()]);
    if (!step) continue;
    const auto [of_rows, of_rest] = state_.estimate(*step);
    if (!best || of_rows + of_rest < least) std::tie(best, least) = std::pair(step, of_rows + of_rest);
  }
  return best;
}

std::optional<Step> EjectionChains::step_towards_bounds(std::uint32_t row, const ModelTerm& term) const {
  const Variable v = term.variable;
  if (state_.change_of(v) != 0) return std::nullopt;
  const Columns::RowFacts& facts = state_.columns().rows[row];
  const double activity = state_.activity(row) + state_.change_of_row(row);
  const double needed = (std::clamp(activity, facts.lower, facts.upper) - activity) / term.coefficient;
  const Domain& domain = state_.model().domain(v);
  const double steps = std::min(std::ceil(std::abs(needed) / static_cast<double>(domain.step)),
                                static_cast<double>(domain.steps()));
  const std::int64_t value = state_.values()[v];
  const std::int64_t reached =
      domain.nearest(value + domain.step * static_cast<std::int64_t>(std::copysign(steps, needed)));
  return reached != value ? std::optional(Step{v, reached - value}) : std::nullopt;
}

std::optional<Step> EjectionChains::mending_step(std::uint32_t row, std::size_t most_compared) {
  const auto terms = state_.model().row(row).terms;
  std::optional<Step> best;
  std::pair<double, double> least;
  int ties = 0;
  for (std::size_t left = terms.size(), at = random_.below(left); left > 0 && most_compared > 0; --left) {
    at = at + 1 < terms.size() ? at + 1 : 0;
    const std::optional<Step> step = step_towards_bounds(row, terms[at]);
    if (!step) continue;
    --most_compared;
    const std::pair<double, double> costs = state_.estimate(*step);
    if (best && costs.first > least.first) continue;
    ties = best && costs.first == least.first ? ties + 1 : 1;
    if (ties > 1 && (ties > kTiesCompared || costs >= least)) continue;
    best = step;
    least = costs;
  }
  return best;
}

// A soft row may be cheaper to break than to mend, so the chain is cut where it has cost least.
Move EjectionChains::next() {
  std::size_t best_length = 0;
  double least = kInfinity;
  for (std::optional<Step> step = first_step(); step;) {
    state_.add(*step);
    if (const double cost = state_.cost(); cost <= least)
      std::tie(least, best_length) = std::pair(cost, state_.move().size());
    const std::optional<std::uint32_t> broken = state_.broken_row();
    if (!broken || state_.move().size() == kLongestEjectionChain) break;
    step = mending_step(*broken, kMostStepsCompared);
  }
  Move chain = state_.move();
  chain.resize(best_length);
  state_.undo();
  return chain;
}

}  // namespace kiln::moves
