#include "engine/exact/sat/core_guided_search.hpp"

namespace kiln {
namespace {

// Each stratum takes in the heaviest literal that is left, and all that weigh at least this share of it.
constexpr double kShareOfHeaviestInStratum = 0.5;
// A small core makes all later questions easier. Shrinking one may take this many times the work of finding
// it.
constexpr double kShrinkingOverFinding = 8;
// It may always take this much.
constexpr Work kLeastShrinkingWork = 3e6;
// One attempt to leave a literal out gets this share of the work that is left for shrinking.
constexpr double kShareOfOneAttempt = 0.2;

std::vector<Literal> negations_of(std::vector<Literal> literals) {
  for (Literal& literal : literals) literal = -literal;
  return literals;
}

}  // namespace

CoreGuidedSearch::CoreGuidedSearch(SatRun& run, std::span<const WeightedLiteral> costs) : run_(run) {
  for (const auto [literal, weight] : costs) add_weight(literal, weight);
  lower_stratum();
}

void CoreGuidedSearch::add_weight(Literal literal, LiteralWeight weight) {
  if (!weights_.contains(literal)) run_.freeze(literal);
  weights_[literal] += weight;
}

void CoreGuidedSearch::charge_for_count(Count count, LiteralWeight weight) {
  const Literal literal = totalizers_[count.totalizer].at_least(count.at_least, run_.formula());
  if (literal == Formula::kFalse) return;
  counts_[literal] = count;
  add_weight(literal, weight);
}

void CoreGuidedSearch::lower_stratum() {
  LiteralWeight heaviest = 0;
  for (const auto& [literal, weight] : weights_)
    heaviest = std::max(heaviest, weight < stratum_ ? weight : 0);
  stratum_ = static_cast<LiteralWeight>(kShareOfHeaviestInStratum * static_cast<double>(heaviest));
}

void CoreGuidedSearch::harden(LiteralWeight cost_to_beat) {
  // The core in hand needs its weights.
  if (!core_.empty()) return;
  std::erase_if(weights_, [&](const auto& entry) {
    const bool is_too_heavy = bound_ + entry.second >= cost_to_beat;
    if (is_too_heavy) run_.formula().add({-entry.first});
    return is_too_heavy;
  });
}

std::optional<TruthValues> CoreGuidedSearch::step(Work work) {
  if (!core_.empty()) return shrink_core(work);
  std::vector<Literal> assumptions;
  for (const auto& [literal, weight] : weights_) {
    if (weight >= stratum_) assumptions.push_back(-literal);
  }
  SatAnswer answer = run_.solve(assumptions, work);
  work_of_core_ += answer.work;
  if (answer.ending == SatAnswer::Ending::unfinished) return std::nullopt;
  work_to_shrink_ = std::max(kShrinkingOverFinding * std::exchange(work_of_core_, 0), kLeastShrinkingWork);
  if (answer.ending == SatAnswer::Ending::unsatisfiable) {
    is_unsatisfiable_ = answer.core.empty();
    core_ = negations_of(std::move(answer.core));
    // The lightest are the first to be left out, so that the core gains more.
    std::ranges::stable_sort(core_, {}, [&](Literal literal) { return weights_.at(literal); });
    kept_ = 0;
    if (core_.size() == 1) settle_core();
    return std::nullopt;
  }
  if (uncounted_cores_.empty()) lower_stratum();
  for (const Core& core : std::exchange(uncounted_cores_, {})) {
    totalizers_.emplace_back(core.literals);
    charge_for_count({totalizers_.size() - 1, 2}, core.weight);
  }
  return std::move(answer.assignment);
}

std::optional<TruthValues> CoreGuidedSearch::shrink_core(Work work) {
  std::vector<Literal> others = core_;
  others.erase(others.begin() + static_cast<std::ptrdiff_t>(kept_));
  SatAnswer answer = run_.solve(negations_of(others), std::min(kShareOfOneAttempt * work_to_shrink_, work));
  work_to_shrink_ -= answer.work;
  if (answer.ending == SatAnswer::Ending::unsatisfiable) {
    is_unsatisfiable_ = answer.core.empty();
    std::ranges::sort(answer.core);
    const auto is_left_out = [&](Literal literal) {
      return !std::ranges::binary_search(answer.core, -literal);
    };
    kept_ -= std::ranges::count_if(std::span(core_).first(kept_), is_left_out);
    std::erase_if(core_, is_left_out);
  } else {
    ++kept_;
  }
  if (!core_.empty() && (kept_ == core_.size() || core_.size() == 1 || work_to_shrink_ <= 0)) settle_core();
  if (answer.ending != SatAnswer::Ending::satisfiable) return std::nullopt;
  return std::move(answer.assignment);
}

void CoreGuidedSearch::settle_core() {
  const LiteralWeight weight = weights_.at(core_.front());
  bound_ += weight;
  run_.formula().add(core_);
  for (const Literal literal : core_) {
    if ((weights_.at(literal) -= weight) == 0) weights_.erase(literal);
  }
  for (const Literal literal : core_) {
    if (const auto count = counts_.find(literal); count != counts_.end())
      charge_for_count({count->second.totalizer, count->second.at_least + 1}, weight);
  }
  uncounted_cores_.push_back({std::exchange(core_, {}), weight});
}

}  // namespace kiln
