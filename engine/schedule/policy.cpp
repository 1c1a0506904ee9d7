#include "engine/schedule/policy.hpp"

// Searches make runs of their own, so they are compared by the best that each has reached by itself. The
// leader has a share of 1, and the share of the others decays.
//
// Methods in slices build on the best solution, or prove it, so they are judged by whether each slice has
// gained. Their shares are relative to all the turns together.
namespace kiln {
namespace {

// The share of a search that is behind, at the start of a run.
constexpr double kFirstTrailingShare = 0.3;
// The turns of the run after which that share has halved.
constexpr double kTurnsToHalveShare = 100;
// The share below which no method falls.
constexpr double kLeastShare = 0.03;
// The least share of a method that may well catch up: a general search on a mix of constraints, any method
// while nothing is feasible, a favourite while the turns are behind, and a prover when a proof is wanted.
constexpr double kHopefulShare = 0.15;
// The longer the local searches stay infeasible, the more goes to propagation, up to this share.
constexpr double kLargestFeasibilityShare = 4;
// The share of a search that has a good prospect of the first feasible solution.
constexpr double kShareOfGoodProspectOfFeasibility = 2;
// A method that starts late waits until the leader has had this work, by when an easy problem is done.
constexpr Work kLateStartWork = 1e8;

// A search restarts from the pool when its turns have grown by this factor since it last did.
constexpr double kGrowthBetweenRestarts = 1.3;
// The turns that it gets before its first restart.
constexpr double kTurnsBeforeRestart = 10;

// The first share of a favourite.
constexpr double kFirstShareOfFavourite = 0.8;
// The least share of a favourite, unless it is a prover.
constexpr double kLeastShareOfFavourite = 0.1;
// The first share of a long shot.
constexpr double kFirstShareOfLongShot = 0.08;
// The first share of a built-in sampler.
constexpr double kFirstShareOfSampler = 0.05;
// Its first step waits until it would be only this share of the run, so that an easy problem does not pay for
// it.
constexpr double kShareBeforeFirstSample = 0.015;
// The largest share that gains can earn. A sampler, for which the turns wait, earns half as much.
constexpr double kLargestShare = 2;
// The share of a method that is decisive, whether it gains or not.
constexpr double kDecisiveShare = 4;
// The least share of a favourite with a good prospect.
constexpr double kShareOfGoodProspect = 0.35;
// The share of a mainstay.
constexpr double kShareOfMainstay = 8;
// Its share while the turns hold the best solution. The same holds while nothing is feasible, if the searches
// for integers can take the model, since they are then the likelier to find something.
constexpr double kShareOfMainstayBehind = 1.2;
// A share is multiplied by this after a slice that has gained.
constexpr double kFactorAfterGain = 3;
// The factor after a slice that has not.
constexpr double kFactorAfterNoGain = 0.85;
// The factor in its place while the method still holds the best solution.
constexpr double kFactorOfLeaderAfterNoGain = 0.97;
// A prover has gained if it has closed this share of the gap in a slice.
constexpr double kNotableShareOfGap = 0.15;
// A proof is near while the gap is below this share of the objective.
constexpr double kSmallGap = 0.02;
// The least share of a favourite prover while a proof is near.
constexpr double kShareWhenNear = 0.4;
// The same if the best solution is not from the turns either.
constexpr double kShareWhenNearAndAhead = 1.2;

// When a proof is wanted: the share of a leading prover that may end with one.
constexpr double kShareOfProof = 2;
// The share of one that will only give a bound.
constexpr double kShareOfBound = 1;
// The share of one that is likely to end, once the turns are unlikely to find anything better.
constexpr double kShareOfLikelyProof = 16;
// That is unlikely once they have gone on for this many times as long as they took to find their best.
constexpr double kSearchLengthWhenSure = 4;
// The time that they get on top of that.
constexpr Work kSearchTimeWhenSure = 5e7;

// The time before the first slice. An easy problem is done by then, and has not paid for an outside solver.
constexpr Work kStartOfSlices = 4e7;
// What each term of a model adds to that time.
constexpr Work kStartOfSlicesPerTerm = 30;
// The time before the first slice if a proof is wanted.
constexpr Work kStartOfProofs = 4e6;
// A method must earn its first step in advance, as far as that takes more work than this.
constexpr Work kWorkOnCredit = 1e8;
// A slice is this share of what a worker has done so far. Longer ones wait less, but their results come
// later.
constexpr double kSliceShareOfRun = 0.05;
constexpr Work kShortestSlice = 1e7;
constexpr Work kLongestSlice = 5e8;
// A slice may take this many times its estimated work before its results are overdue.
constexpr double kSliceLeeway = 3;
// A round is cut short for a slice that falls due, but not to less than this share of a slice.
constexpr double kLeastRoundShareOfSlice = 0.1;

// The user chose the sampler, so it rests for at most this many turns, however short those are.
constexpr std::uint64_t kLongestRest = 64;
// But it gets at most this share, so that a large problem still has its searches.
constexpr double kLargestShareOfChosenSampler = 0.5;
// For that share, the turns of a small problem, which are soon over, count as this much work.
constexpr Work kLeastTurnBesideSampler = 1e6;

}  // namespace

Standing& Policy::admit(const MethodRow& row, Role role) {
  turn_work_ = turn_work_for(views_);
  Standing& standing = standings_.emplace_back(Standing{&row, role});
  if (role == Role::starts_late) standing.virtual_time = kLateStartWork / turn_work_;
  standing.earned_share = role == Role::favourite   ? kFirstShareOfFavourite
                          : role == Role::long_shot ? kFirstShareOfLongShot
                                                    : kFirstShareOfSampler;
  return standing;
}

bool Policy::is_behind(const Standing& standing) const {
  const auto is_beaten_by = [&](const Standing::Record& record) {
    return standing.records.empty() || (record < standing.records.back() &&
                                        (standing.role != Role::races || record.turns <= standing.turns));
  };
  return std::ranges::any_of(standings_, [&](const Standing& other) {
    return std::any_of(other.records.rbegin(), other.records.rend(), is_beaten_by);
  });
}

double Policy::share_of_turns(const Standing& standing) const {
  if (standing.has_ended || standing.row->pace != Pace::turns) return 0;
  const bool behind = is_behind(standing);
  if (standing.role == Role::seeks_feasibility) {
    if (!state_.best().is_feasible())
      return std::min(1 + turns_ / kTurnsToHalveShare, kLargestFeasibilityShare);
    return behind ? kLeastShare : views_.is_qubo() ? 1 : kFirstTrailingShare;
  }
  if (standing.outlook.prospect == Outlook::Prospect::good && !state_.best().is_feasible())
    return kShareOfGoodProspectOfFeasibility;
  if (!behind || standing.role == Role::keeps_full_share) return 1;
  // A model's QUBO is a detour, which seldom catches up.
  const bool may_catch_up =
      views_.needs_general_search() && (views_.is_qubo() || standing.row->view != View::qubo);
  return std::max(may_catch_up ? kHopefulShare : kLeastShare,
                  kFirstTrailingShare / (1 + turns_ / kTurnsToHalveShare));
}

Standing* Policy::next_in_line() {
  const auto rank = [this, is_open = has_opened()](const Standing& each) {
    if (is_open) return std::pair(false, each.virtual_time);
    if (views_.is_qubo()) return std::pair(!each.is_opening(), 0.0);
    // On a large model, one method's first run must not keep the others from finding a feasible solution.
    return std::pair(!(each.row->view == View::qubo ? each.is_opening() : each.starts_in_opening()),
                     each.turns);
  };
  Standing* next = nullptr;
  for (Standing& each : standings_) {
    if (each.row->pace == Pace::turns && !each.has_ended && (next == nullptr || rank(each) < rank(*next)))
      next = &each;
  }
  return next;
}

// Methods take turns as they would one by one, until the virtual time has advanced by the leader's turns.
std::vector<Policy::Turns> Policy::plan_round(std::uint64_t most_turns, Work next_slice) {
  const bool takes_several = workers() > 1 && has_opened();
  const double end =
      next_in_line()->virtual_time + (takes_several ? round_length_.turns_after(turns_, turn_work_) : 0);
  const Work longest =
      std::max((next_slice - time_) / workers(), kLeastRoundShareOfSlice * usual_slice_work());
  std::vector<Turns> plan;
  for (std::uint64_t planned = 0; planned < most_turns; ++planned) {
    Standing& next = *next_in_line();
    const bool is_full = next.virtual_time + 1 > end || static_cast<double>(planned) * turn_work_ >= longest;
    // Preparing a method may show that it does not suit, so that is left to the start of a round.
    if (planned > 0 && (is_full || !next.is_prepared)) break;
    if (has_opened()) next.virtual_time += 1 / share_of_turns(next);
    auto entry = std::ranges::find(plan, &next, &Turns::standing);
    if (entry == plan.end()) entry = plan.insert(entry, {&next, 0});
    ++entry->count;
  }
  std::ranges::stable_sort(plan, std::greater<>(), &Turns::count);
  return plan;
}

Budget Policy::budget_of_turn(const Standing& standing, std::optional<double> turns_left) const {
  double shares = 0;
  for (const Standing& other : standings_) shares += share_of_turns(other);
  const double share = share_of_turns(standing) / shares;
  Budget budget{turn_work_, std::nullopt, views_.stop()};
  if (turns_left) budget.horizon = *turns_left * turn_work_ * share;
  if (const auto left = work_before_deadline(views_.stop(), turns_ * turn_work_))
    budget.deadline = *left * (has_opened() ? share : 1);
  return budget;
}

// Time passes in a round without turns too, or no slice would ever fall due.
void Policy::note_round(std::span<const Turns> plan, Work wait) {
  double turns = plan.empty() ? 1 : 0;
  for (const auto [standing, count] : plan) {
    standing->turns += static_cast<double>(count);
    turns += static_cast<double>(count);
  }
  turns_ += turns;
  length_of_round_ = turns * turn_work_ * workers();
  time_ += length_of_round_;
  if (!plan.empty()) round_length_.note_wait(wait / turn_work_);
}

bool Policy::note_own_find(Standing& standing, Score score) {
  if (!standing.records.empty() && score >= standing.records.back().score) return false;
  // Only a method that races is compared with earlier records.
  if (!views_.has(View::qubo) || views_.has_penalties()) standing.records.clear();
  standing.records.push_back({score, standing.turns});
  return true;
}

// Every other worker goes its own way, since Patience needs runs that know nothing of the best solution.
bool Policy::restarts(const Standing& standing, std::size_t worker, Score own_best, double last_turn) const {
  return (standing.row->view == View::model || standing.row->view == View::mixed) && worker % 2 == 1 &&
         views_.settings().uses(kSharing) && state_.best().score() < own_best &&
         standing.turns >= kTurnsBeforeRestart + kGrowthBetweenRestarts * last_turn;
}

bool Policy::are_turns_ahead() const {
  return state_.best().is_feasible() && best_of_turns_ <= state_.best().score();
}

// A prover that has no bound yet gets the benefit of the doubt.
bool Policy::leads_proof(const Standing& standing) const {
  if (!standing.row->is_prover || standing.has_ended || state_.bounds().is_refuted(standing.row->name))
    return false;
  return standing.bound ? standing.bound >= state_.claim().bound
                        : standing.outlook.proof != Outlook::Proof::none;
}

double Policy::least_share(const Standing& standing) const {
  const Solution& best = state_.best();
  if (standing.outlook.is_decisive) return kDecisiveShare;
  if (standing.outlook.prospect == Outlook::Prospect::good && standing.role == Role::favourite)
    return kShareOfGoodProspect;
  if (!best.is_feasible() || (standing.row->is_prover && views_.settings().proves)) return kHopefulShare;
  if (standing.role != Role::favourite || standing.outlook.prospect == Outlook::Prospect::poor)
    return kLeastShare;
  if (!standing.row->is_prover) return are_turns_ahead() ? kLeastShareOfFavourite : kHopefulShare;
  // The energy of a QUBO lacks the constant of its penalties, beside which any gap would look small.
  const Energy objective =
      best.energy - (views_.is_exact_model_recovered() ? views_.exact_model().constant() : 0);
  const Bound bound = state_.claim().bound;
  if (bound && (best.energy - *bound).value() <= kSmallGap * std::abs(objective.value()))
    return are_turns_ahead() ? kShareWhenNear : kShareWhenNearAndAhead;
  return are_turns_ahead() ? kLeastShare : kHopefulShare;
}

double Policy::share_of_slices(const Standing& standing) const {
  if (standing.has_ended || standing.row->pace != Pace::slices) return 0;
  if (standing.role == Role::mainstay) {
    const bool are_turns_useful = state_.best().is_feasible() ? are_turns_ahead() : views_.has(View::model);
    return are_turns_useful && !(standing.row->is_prover && views_.settings().proves) ? kShareOfMainstayBehind
                                                                                      : kShareOfMainstay;
  }
  const auto leads = [this](const Standing& each) { return leads_proof(each); };
  if (!views_.settings().proves || !standing.row->is_prover ||
      (!leads(standing) && std::ranges::any_of(standings_, leads)))
    return standing.earned_share;
  if (standing.outlook.proof == Outlook::Proof::none) return kShareOfBound;
  const bool is_sure = time_ > kSearchLengthWhenSure * latest_gain_ + kSearchTimeWhenSure;
  return is_sure && standing.outlook.proof == Outlook::Proof::likely ? kShareOfLikelyProof : kShareOfProof;
}

// If a copy got more than its threads' part of all the work, the other threads would have to wait for it.
double Policy::share_of_copy(const Standing& standing) const {
  const double share = share_of_slices(standing) / static_cast<double>(standing.outlook.copies);
  const auto threads = static_cast<double>(standing.outlook.threads);
  if (threads >= workers()) return share;
  double others = 1 - share;
  for (const Standing& each : standings_) others += each.is_sampler() ? 0 : share_of_slices(each);
  return std::min(share, others * threads / (workers() - threads));
}

Work Policy::start_of(const Standing& standing) const {
  if (standing.is_sampler())
    return standing.role == Role::built_in_sampler ? standing.outlook.next_step / kShareBeforeFirstSample : 0;
  if (standing.role == Role::mainstay) return 0;
  const auto terms = static_cast<double>(views_.has(View::model) ? views_.model().term_count() : 0);
  const Work start =
      views_.settings().proves ? kStartOfProofs : kStartOfSlices + kStartOfSlicesPerTerm * terms;
  return start + std::max(standing.outlook.next_step - kWorkOnCredit, 0.0) / share_of_slices(standing);
}

Work Policy::usual_slice_work() const {
  return std::clamp(kSliceShareOfRun * work_of_each_worker(), kShortestSlice, kLongestSlice);
}

// A copy gets at most one slice in a round, which must then be long enough for its share.
Work Policy::slice_work(const Standing& standing) const {
  const Work for_share =
      share_of_copy(standing) * length_of_round_ / static_cast<double>(standing.outlook.threads);
  return std::max({usual_slice_work(), standing.outlook.next_step, std::min(for_share, kLongestSlice)});
}

Work Policy::time_for_slice(const Standing& standing, Work work) const {
  const double threads = std::min(static_cast<double>(standing.outlook.threads), workers());
  return work * std::min(threads / share_of_copy(standing), kSliceLeeway * (workers() - threads));
}

Work Policy::time_until_next_slice(const Standing& standing, Work work) const {
  if (standing.role == Role::sampler_in_every_pass) return 0;
  // The count of an outside solver's long step can be many times too high, and the turns have no use for that
  // time.
  if (standing.role == Role::mainstay && !state_.ledger.has_overrun)
    work = std::min(work, slice_work(standing));
  if (standing.role != Role::chosen_sampler) return work / share_of_copy(standing);
  return std::max(static_cast<double>(standing.rest) * turn_work_ * workers(),
                  work * std::min(turn_work_ / kLeastTurnBesideSampler, 1.0) / kLargestShareOfChosenSampler);
}

void Policy::note_slice(Standing& standing, const Delivery& delivery, bool has_found, const Claim& before) {
  const Solution& best = state_.best();
  if (!standing.is_sampler()) work_of_slices_ += delivery.work;
  standing.rest = has_found ? 1 : std::min(2 * standing.rest, kLongestRest);
  if (has_found) standing.latest_find = best.score();
  if (has_found) latest_gain_ = time_;
  // The first bound of a relaxation is no sign that more will come.
  const bool has_closed_gap =
      standing.role == Role::favourite && before.bound && standing.bound >= before.bound &&
      delivery.bound.value > *before.bound + (best.energy - *before.bound).times(kNotableShareOfGap);
  if (delivery.bound.source != kPresolve) standing.bound = std::max(standing.bound, delivery.bound.value);

  const bool leads = standing.latest_find == best.score() && !are_turns_ahead();
  const double loss = std::pow(leads ? kFactorOfLeaderAfterNoGain : kFactorAfterNoGain,
                               1 / static_cast<double>(standing.outlook.copies));
  const double factor = (has_found || has_closed_gap) && best.is_feasible() ? kFactorAfterGain : loss;
  double largest = standing.is_sampler() ? kLargestShare / 2 : kLargestShare;
  // A favourite that finds itself unsuited does not wait for its share to wear down.
  if (standing.outlook.prospect == Outlook::Prospect::poor && factor < 1 && !leads)
    largest = kFirstShareOfLongShot;
  standing.earned_share = std::max(std::min(standing.earned_share * factor, largest), least_share(standing));
}

bool Policy::is_exact_method_promising() const {
  return !views_.is_qubo() && std::ranges::any_of(standings_, [this](const Standing& each) {
    return (each.role == Role::favourite || each.role == Role::mainstay) &&
           share_of_slices(each) > kShareWhenNear;
  });
}

}  // namespace kiln
