#include "engine/schedule/shared_state.hpp"

#include "engine/model/unbounded.hpp"

namespace kiln {
namespace {

// The fewest solutions that the pool has room for.
constexpr std::size_t kPoolSize = 20;
// A decimal target and a sum of decimal weights are rounded differently, by up to this share.
constexpr double kTargetTolerance = 1e-12;

// Reals can differ by a hair, so solutions count as distinct only if their integers differ.
void keep_distinct_integers(const MixedModel& model, std::size_t count,
                            std::vector<Pool::Member>& solutions) {
  std::set<Point> seen;
  std::erase_if(solutions, [&](const Solution& solution) {
    Point integers = solution.point;
    for (Variable v = 0; v < model.size(); ++v) integers[v] = model.is_real(v) ? 0 : integers[v];
    return seen.size() >= count || !seen.insert(std::move(integers)).second;
  });
}

}  // namespace

MethodStatistics& Ledger::of(std::string_view method) {
  const auto known = std::ranges::find(methods, method, &MethodStatistics::name);
  return known != methods.end() ? *known : methods.emplace_back(MethodStatistics{std::string(method)});
}

void Ledger::warn(const std::string& warning) {
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
}

void Ledger::add(const Ledger& other) {
  for (const auto& [name, work, seconds, finds, bounds] : other.methods) {
    MethodStatistics& own = of(name);
    own = {name, own.work + work, own.seconds + seconds, own.finds + finds, own.bounds + bounds};
  }
  counters.add(other.counters);
  for (const std::string& warning : other.warnings) warn(warning);
  has_overrun |= other.has_overrun;
}

SharedState::SharedState(GivenProblem problem, const Solution& start, std::size_t solutions,
                         std::optional<Energy> target)
    : problem_(problem), target_(target), pool_(std::max(kPoolSize, solutions)) {
  if (problem.model() != nullptr && start.is_feasible())
    refuse_if_unbounded(*problem.model(), start.values, start.values);
  pool_.offer(start);
}

bool SharedState::offer(const Find& find, std::string_view source) {
  const Solution& solution = find.solution;
  const bool is_better = solution.score() < best().score();
  if (is_better && problem_.model() != nullptr && solution.is_feasible())
    refuse_if_unbounded(*problem_.model(), best().values, solution.values);
  // The pool counts how often a run has ended at each member.
  const bool counts = find.provenance >= Provenance::run ||
                      (pool_.has_room_for(solution.score()) && !pool_.contains(solution));
  const bool is_new = counts && pool_.offer(solution);
  if (is_better) {
    found_by_ = source;
    ++ledger.of(source).finds;
    drop_refuted_bounds(solution);
  }
  if (listener.on_offer) listener.on_offer(find, source, is_new, is_better);
  return is_better;
}

void SharedState::offer(const ProvedBound& bound) {
  if (!bound.value) return;
  const Claim before = claim();
  bounds_.offer(bound);
  drop_refuted_bounds(best());
  const Claim after = claim();
  if (after.bound <= before.bound && after.status == before.status) return;
  ++ledger.of(bound.source).bounds;
  if (listener.on_better_bound) listener.on_better_bound(bound.source);
}

void SharedState::drop_refuted_bounds(const Solution& solution) {
  for (const std::string& source : bounds_.sources_refuted_by(solution)) note_refuted(source);
}

void SharedState::note_refuted(const std::string& source) {
  bounds_.distrust(source);
  ledger.warn("a solution has refuted a bound from " + source +
              ", so none of its claims are used; this is a fault in Kiln, and worth reporting");
}

bool SharedState::is_target_met() const {
  if (!target_ || !best().is_feasible()) return false;
  const Energy energy = best().energy;
  const bool is_exact = energy.is_integer() && target_->is_integer();
  return energy <= *target_ + (is_exact ? 0 : kTargetTolerance * std::abs(energy.value()));
}

std::pair<std::vector<Pool::Member>, Claim> SharedState::conclude(std::size_t count) {
  std::vector<Pool::Member> solutions = pool_.release(problem_.mixed() != nullptr ? pool_.size() : count);
  if (problem_.mixed() != nullptr) keep_distinct_integers(*problem_.mixed(), count, solutions);
  while (solutions.size() > 1 && !solutions.back().is_feasible()) solutions.pop_back();
  Solution& answer = solutions.front();
  answer = problem_.checked(std::move(answer));
  drop_refuted_bounds(answer);
  const Claim claim = claim_for(answer, bounds_);
  return {std::move(solutions), claim};
}

}  // namespace kiln
