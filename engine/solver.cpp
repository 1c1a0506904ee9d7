#include "engine/solver.hpp"

#include <algorithm>

#include "engine/decompose/background_portfolio.hpp"
#include "engine/model/unbounded.hpp"
#include "engine/runtime/forecast.hpp"

// The one driver, for QUBOs and for models, in the frame of Booth, Reinhardt and Roy (2017). A run goes
// through three stages:
//
//   opening   the first answers, and then turns of the global search until each of its methods has delivered;
//   passes    a few subproblems and a turn of the global search, again and again, until a reason to stop;
//   closing   whatever ended the run, all that was found is gathered, and the best is checked on the input.
//
// Beside the global search, the exact methods work in the background. All solutions meet in one
// pool, which only ever improves.
namespace kiln {
namespace {

constexpr std::size_t kPoolSize = 20;
// A decimal target and a sum of decimal weights are rounded differently, by up to this share.
constexpr double kTargetTolerance = 1e-12;

class Solver {
 public:
  Solver(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
         const Observer& observer, const Stop& stop)
      : problem_(problem),
        sampler_(sampler),
        settings_(settings),
        observer_(observer),
        stop_(stop),
        random_(settings.seed),
        pool_(std::max(kPoolSize, settings.solutions)),
        search_(
            problem,
            {settings.search, settings.workers, settings.solutions, pool_.capacity(), settings.report_ties},
            bounds_, random_, stop),
        decomposition_(decomposition_of(problem, sampler, settings.decomposition, observer.on_subproblem,
                                        settings.workers, random_.next(), stop)),
        sampler_source_(sampler.name() + " sampler") {}

  RunResult run() {
    offer(first_solution(), "start");
    guarded([&] {
      open();
      end_opening();
      if (observer_.on_pass) observer_.on_pass(progress());
      while (!reason_to_stop()) take_passes();
      outcome_.reason = *reason_to_stop();
      // A user who has set the number of passes expects the run to end with them.
      if (outcome_.reason == StopReason::repeats && !settings_.repeats)
        search_.try_last_resorts(pool_.best(), sink_of_new_finds());
    });
    return close();
  }

 private:
  // The observer hears of no solution during the opening, where each is soon overtaken.
  enum class Stage { opening, passes };

  struct FirstAnswers {
    std::vector<Solution> solutions;
    std::string_view source;
  };

  [[nodiscard]] bool partition_only() const {
    return decomposition_ && settings_.decomposition.partition_only;
  }
  [[nodiscard]] bool decomposes() const { return decomposition_ && settings_.search.uses(kDecomposition); }
  [[nodiscard]] bool is_users_sampler() const { return decomposes() && sampler_.calls() != Calls::as_earned; }
  [[nodiscard]] bool has_variables() const {
    return !pool_.best().bits.empty() || !pool_.best().values.empty();
  }
  [[nodiscard]] Status status() const { return claim_for(pool_.best(), bounds_).status; }
  [[nodiscard]] RunProgress progress() const {
    const Solution& best = pool_.best();
    const Bound bound = claim_for(best, bounds_).bound;
    const std::uint64_t nodes = background_ ? background_->node_count() : outcome_.nodes;
    if (!decomposition_) return {best, best.energy, outcome_.passes, 0, bound, nodes};
    return {best,
            decomposition_->latest().value_or(best.energy),
            outcome_.passes,
            decomposition_->statistics().subproblems,
            bound,
            nodes};
  }

  [[nodiscard]] bool meets_target(const Solution& solution) const {
    if (!settings_.target || !solution.is_feasible()) return false;
    const bool exact = solution.energy.is_integer() && settings_.target->is_integer();
    return solution.energy <=
           *settings_.target + (exact ? 0 : kTargetTolerance * std::abs(solution.energy.value()));
  }
  [[nodiscard]] bool target_met() const { return meets_target(pool_.best()); }
  [[nodiscard]] bool is_settled() const { return target_met() || status() == Status::optimal; }

  [[nodiscard]] std::optional<StopReason> reason_to_stop() const {
    if (target_met()) return StopReason::target;
    if (status() == Status::optimal) return StopReason::optimal;
    if (status() == Status::infeasible) return StopReason::infeasible;
    if (decomposition_ && decomposition_->is_exhausted()) return StopReason::subproblem_limit;
    if (!settings_.target && !waits_for_proof() && patience_.is_exhausted()) return StopReason::repeats;
    return std::nullopt;
  }

  [[nodiscard]] bool background_can_prove() const { return background_ && background_->can_prove(); }
  // Without a time limit, a run must not wait for a proof that no method is working on.
  [[nodiscard]] bool waits_for_proof() const {
    return settings_.search.proves &&
           (stop_.has_time_limit() || search_.can_prove() || background_can_prove());
  }

  // If the clock is sure to end the run.
  [[nodiscard]] std::optional<double> passes_left() const {
    if (settings_.target || background_can_prove() || (decomposition_ && decomposition_->has_limit()))
      return std::nullopt;
    return forecast_.steps_left(stop_, patience_.passes_left());
  }

  // Turns what can end a run into its reason, so that nothing found is lost.
  void guarded(const std::function<void()>& work) {
    try {
      work();
    } catch (const Interrupted&) {
      outcome_.reason = stop_.flagged() ? StopReason::interrupted : StopReason::timeout;
    } catch (const SamplerError& error) {
      outcome_.reason = StopReason::sampler_failed;
      outcome_.failure = error.what();
    } catch (const std::bad_alloc&) {
      dismiss_searches();
      outcome_.reason = StopReason::out_of_memory;
      outcome_.failure = "out of memory: the search needs more than this process may use";
    }
  }

  // Frees the memory and the threads of the searches.
  void dismiss_searches() {
    if (background_) {
      background_statistics_ = background_->statistics();
      outcome_.obstacle_to_proof = background_->obstacle_to_proof();
      outcome_.nodes = background_->node_count();
      if (const std::string error = background_->error_of_mip_solver(); !error.empty())
        outcome_.warnings.push_back("HiGHS has failed: " + error + "; the other methods went on without it");
    }
    background_.reset();
    search_.dismiss();
  }

  // Returns whether the solution is better than all before.
  bool offer(const Solution& solution, std::string_view source) {
    const bool better = pool_.empty() || solution.score() < pool_.best().score();
    if (better && problem_.model() != nullptr && solution.is_feasible())
      refuse_if_unbounded(*problem_.model(), pool_.empty() ? solution.values : pool_.best().values,
                          solution.values);
    if (!pool_.offer(solution)) return false;
    if (better) outcome_.found_by = source;
    if (better) bounds_.drop_refuted(solution);
    if (observer_.on_emigrant && (better || source != kAnotherRank)) observer_.on_emigrant(solution);
    if (stage_ == Stage::passes && observer_.on_solution && solution.score() == pool_.best().score())
      observer_.on_solution(progress(), solution);
    return better;
  }

  // For a solution that may only have been handed back, which must not count as finding it again.
  bool offer_if_new(const Solution& solution, std::string_view source) {
    return pool_.has_room_for(solution.score()) && !pool_.contains(solution) && offer(solution, source);
  }

  GlobalSearch::Sink sink_of_finds() {
    return [this](const Solution& found, std::string_view source, bool /*is_independent*/) {
      return offer(found, source);
    };
  }
  GlobalSearch::Sink sink_of_new_finds() {
    return [this](const Solution& found, std::string_view source, bool /*is_independent*/) {
      return offer_if_new(found, source);
    };
  }

  GlobalSearch::Sink sink_of_background() {
    return [this](const Solution& found, std::string_view source, bool /*is_independent*/) {
      const bool better = offer_if_new(found, source);
      if (better) search_.adopt(found);
      return better;
    };
  }

  Solution first_solution() {
    Solution start = partition_only() && problem_.qubo() != nullptr
                         ? problem_.checked({random_.bits(problem_.qubo()->size()), {}})
                         : problem_.default_solution();
    return settings_.start ? problem_.checked(*settings_.start) : std::move(start);
  }

  void open() {
    if (partition_only() && has_variables()) {
      if (!target_met()) partition();
      return;
    }
    // A sampler that the user chose gets a problem that fits it before anything else has solved it. The
    // other answers are held back until then, and are ready in case it fails or is stopped.
    const bool sampler_first = is_users_sampler() && has_variables() && decomposition_->goes_first();
    search_.find_first_answers(Solution(pool_.best()),
                               [&](std::vector<Solution> solutions, std::string_view source) {
                                 const bool is_good_enough = meets_target(solutions.front());
                                 held_answers_.push_back({std::move(solutions), source});
                                 if (sampler_first) return !is_good_enough;
                                 offer_held_answers();
                                 if (observer_.on_tick) observer_.on_tick(progress());
                                 return !is_good_enough;
                               });
    if (const std::optional<Energy> baseline = search_.baseline()) patience_.set_baseline(*baseline);
    if (sampler_first && !target_met()) partition();
    offer_held_answers();
    // Even where it is not needed, the user's sampler gets its chance, and shows any fault.
    if (status() == Status::optimal && is_users_sampler() && !decomposition_->goes_first()) partition();
    if (is_settled()) return;
    stop_.check();
    search_.start_portfolio(settings_.start ? &pool_.best() : nullptr);
    background_.emplace(problem_, search_.views(), search_.known_penalties(),
                        BackgroundSettings{settings_.search, settings_.workers, settings_.solutions}, bounds_,
                        Random::derive(settings_.seed, 0), stop_);
    // An infeasible model gets its opening too, so that its answer violates little.
    while (search_.is_in_opening() && !is_settled()) {
      search_globally(1);
      tick(1);
    }
  }

  void offer_held_answers() {
    for (const FirstAnswers& answers : held_answers_) {
      for (const Solution& solution : answers.solutions) offer_if_new(solution, answers.source);
    }
    held_answers_.clear();
  }

  void end_opening() {
    if (stage_ != Stage::opening) return;
    stage_ = Stage::passes;
    if (!observer_.on_solution) return;
    for (const Solution& member : pool_.members()) {
      if (member.score() == pool_.best().score()) observer_.on_solution(progress(), member);
    }
  }

  // The portfolio may take the turns of several passes in a row. Each still counts, and is reported.
  void take_passes() {
    const Score best_before = pool_.best().score();
    std::uint64_t passes = 1;
    Work work = 0;
    if (partition_only()) {
      const Work work_before = decomposition_->work();
      partition();
      work = (decomposition_->work() - work_before) / static_cast<double>(settings_.workers);
    } else {
      if (decomposes() && decomposition_->is_due(outcome_.passes)) partition();
      if (!target_met()) passes = search_globally(most_passes_at_once());
      work = search_.turn_work();
    }
    for (std::uint64_t left = passes; left > 1; --left) {
      ++outcome_.passes;
      if (observer_.on_pass) observer_.on_pass(progress());
    }
    ++outcome_.passes;
    tick(passes);
    patience_.end_passes(passes, pool_.best().score(), pool_.best().score() < best_before, work);
    if (observer_.on_pass) observer_.on_pass(progress());
  }

  // An outside sampler is promised a call in every pass, and a number of passes is kept to exactly.
  [[nodiscard]] std::uint64_t most_passes_at_once() const {
    if (decomposes() && sampler_.calls() == Calls::every_pass) return 1;
    return settings_.repeats && !settings_.target ? std::max<std::uint64_t>(patience_.passes_left(), 1)
                                                  : UINT64_MAX;
  }

  void partition() {
    decomposition_->step(pool_, outcome_.passes, passes_left());
    offer_samplers_finds();
  }

  void offer_samplers_finds() {
    if (!decomposition_) return;
    const Decomposition::Finds finds = decomposition_->release_finds();
    const Score best_before = pool_.best().score();
    for (const Solution& found : finds.settled)
      partition_only() ? offer(found, sampler_source_) : offer_if_new(found, sampler_source_);
    for (const Solution& found : finds.others) offer_if_new(found, sampler_source_);
    if (pool_.best().score() < best_before) search_.adopt(pool_.best());
  }

  // Returns the number of turns taken.
  std::uint64_t search_globally(std::uint64_t most_turns) {
    const std::uint64_t turns =
        search_.take_turns(pool_.best().score(), passes_left(), most_turns,
                           [&](const Solution& found, std::string_view source, bool is_independent) {
                             const bool better = offer(found, source);
                             if (is_independent && found.is_feasible())
                               patience_.note_independent(found.energy);
                             if (decomposition_) decomposition_->note_find(found);
                             background_->note_global_find(found.score());
                             return better;
                           });
    if (!is_settled() && status() != Status::infeasible) {
      background_->keep_pace(search_.turn_work() * static_cast<double>(turns * settings_.workers), pool_,
                             sink_of_background());
      patience_.set_exact_method_promising(background_->is_promising());
    }
    bounds_.drop_refuted(pool_.best());
    confirm_proof();
    return turns;
  }

  // If the second solve finds a better solution, that refutes the first, and the run goes on.
  void confirm_proof() {
    if (!outcome_.is_confirmed && needs_confirmation(claim_for(pool_.best(), bounds_)))
      outcome_.is_confirmed = background_->confirm_proof(pool_, sink_of_background());
  }

  void tick(std::uint64_t steps) {
    forecast_.steps_done(steps);
    if (observer_.immigrants) {
      for (Solution& immigrant : observer_.immigrants()) {
        const Solution checked = problem_.checked(std::move(immigrant));
        search_.adopt(checked);
        offer_if_new(checked, kAnotherRank);
      }
    }
    if (observer_.on_tick) observer_.on_tick(progress());
    if (!is_settled()) stop_.check();
  }

  RunResult close() {
    guarded([&] {
      offer_held_answers();
      offer_samplers_finds();
      if (stop_.requested() && background_) background_->salvage(sink_of_new_finds());
      if (stop_.requested()) search_.salvage(sink_of_finds());
      dismiss_searches();
      if (settings_.solutions > 1 && !partition_only() && outcome_.reason != StopReason::out_of_memory)
        search_.offer_runners_up(pool_, sink_of_finds());
    });
    // An answer that needed no search may break a QUBO's constraints too. Failing to tell must not change why
    // the run ended.
    if (outcome_.failure.empty() && !stop_.requested()) {
      const StopReason reason = outcome_.reason;
      guarded([&] { search_.recovered_penalties(); });
      outcome_.reason = reason;
      outcome_.failure.clear();
    }
    end_opening();
    outcome_.solutions = pool_.release(settings_.keeps_pool ? pool_.size() : settings_.solutions);
    drop_infeasible_runners_up(outcome_.solutions);
    outcome_.penalties = search_.known_penalties();
    outcome_.methods = search_.release_statistics();
    outcome_.methods.insert(outcome_.methods.end(), background_statistics_.begin(),
                            background_statistics_.end());
    Workload workload = search_.workload();
    if (decomposition_) {
      outcome_.partition = decomposition_->statistics();
      workload.add(decomposition_->workload());
    }
    outcome_.longest_wait = workload.longest_wait();
    check_answer();
    return std::move(outcome_);
  }

  // Whatever a method has said of the answer, what the run claims comes from the input as given.
  void check_answer() {
    Solution& best = outcome_.solutions.front();
    best = problem_.checked(std::move(best));
    bounds_.drop_refuted(best);
    outcome_.claim = claim_for(best, bounds_);
    outcome_.is_confirmed = needs_confirmation(outcome_.claim)
                                ? std::optional(outcome_.is_confirmed.value_or(false))
                                : std::nullopt;
    for (const std::string& prover : bounds_.refuted_sources()) outcome_.note_refuted(prover);
    if (problem_.model() == nullptr || outcome_.claim.bound || !best.is_feasible()) return;
    if (const std::optional<Variable> v = runaway_variable(*problem_.model(), best.values)) {
      outcome_.warnings.push_back("the objective may be unbounded: " + problem_.model()->name(*v) +
                                  " has run to " + std::to_string(best.values[*v]) + "; give that a bound");
    }
  }

  GivenProblem problem_;
  const Sampler& sampler_;
  const SolverSettings& settings_;
  const Observer& observer_;
  const Stop& stop_;
  Random random_;
  Pool pool_;
  BestBounds bounds_;
  GlobalSearch search_;
  std::optional<BackgroundPortfolio> background_;  // From the start of the portfolio on.
  std::vector<MethodStatistics> background_statistics_;
  std::unique_ptr<Decomposition> decomposition_;  // May be null.
  std::string sampler_source_;
  RunResult outcome_;
  Forecast forecast_;
  // Each pass calls an outside sampler, which may cost money, so a doubt must not prolong the run.
  Patience patience_{
      sampler_.calls() == Calls::every_pass ? settings_.repeats.value_or(kUsualRepeats) : settings_.repeats,
      stop_.has_time_limit()};

  Stage stage_ = Stage::opening;
  std::vector<FirstAnswers> held_answers_;
};

}  // namespace

std::string_view name_of(StopReason reason) {
  constexpr std::string_view kNames[] = {"repeats",        "target",        "optimal",
                                         "timeout",        "signal",        "subproblem_limit",
                                         "sampler_failed", "out_of_memory", "infeasible"};
  return kNames[static_cast<int>(reason)];
}

bool needs_confirmation(const Claim& claim) { return claim.is_proof() && claim.proved_by == kBranchAndCut; }

void RunResult::note_refuted(const std::string& prover) {
  if (std::ranges::find(refuted_provers, prover) != refuted_provers.end()) return;
  refuted_provers.push_back(prover);
  warnings.push_back("a solution has refuted a bound from " + prover +
                     ", so none of its claims are used; this is a fault in Kiln, and worth reporting");
}

RunResult minimise(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
                   const Observer& observer, const Stop& stop) {
  return Solver(problem, sampler, settings, observer, stop).run();
}

}  // namespace kiln
