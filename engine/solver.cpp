#include "engine/solver.hpp"

#include "engine/methods.hpp"
#include "engine/model/unbounded.hpp"
#include "engine/runtime/forecast.hpp"
#include "engine/schedule/scheduler.hpp"

// The one driver, for QUBOs and for models, in the frame of Booth, Reinhardt and Roy (2017). A run goes
// through three stages:
//
//   opening   the first answers, and then turns until each search has delivered;
//   passes    rounds of turns, and the slices that fall due, until there is a reason to stop;
//   closing   whatever ended the run, all that was found is gathered, and the best is checked on the input.
namespace kiln {
namespace {

Solution first_solution(GivenProblem problem, const SolverSettings& settings) {
  if (settings.start) return problem.checked(*settings.start);
  if (!settings.decomposition.partition_only || problem.qubo() == nullptr) return problem.default_solution();
  return problem.checked({Random(settings.seed).bits(problem.qubo()->size())});
}

// A problem without variables has no subproblems.
DecompositionSettings decomposition_for(const Solution& start, DecompositionSettings settings) {
  settings.partition_only &= !start.bits.empty() || !start.values.empty() || !start.point.empty();
  return settings;
}

class Solver {
 public:
  Solver(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
         const Observer& observer, const Stop& stop)
      : settings_(settings),
        observer_(observer),
        stop_(stop),
        calls_in_every_pass_(sampler.calls() == Calls::every_pass),
        state_(problem, first_solution(problem, settings), settings.solutions,
               settings.target ? settings.target : settings.good_enough),
        rows_(method_table(sampler, decomposition_for(state_.best(), settings.decomposition),
                           observer.on_subproblem)),
        views_(problem, settings, stop),
        scheduler_(views_, rows_, state_) {
    state_.listener = {std::bind_front(&Solver::note_offer, this),
                       std::bind_front(&Solver::note_bound, this)};
  }

  RunResult run() {
    guarded([&] {
      open();
      end_opening();
      if (observer_.on_pass) observer_.on_pass(progress());
      while (!reason_to_stop()) take_passes();
      result_.reason = *reason_to_stop();
      // A user who has set the number of passes expects the run to end with them.
      if (result_.reason != StopReason::repeats || settings_.repeats) return;
      result_.ended_in_doubt = !patience_.is_confirmed();
      scheduler_.run_once(Role::last_resort);
    });
    return close();
  }

 private:
  [[nodiscard]] RunProgress progress() const {
    const Counters& counters = state_.ledger.counters;
    return {state_.best(),        state_.energy_in_hand.value_or(state_.best().energy),
            result_.passes,       counters["subproblems"],
            state_.claim().bound, counters["nodes"]};
  }

  [[nodiscard]] std::optional<StopReason> reason_to_stop() const {
    if (state_.is_target_met()) return StopReason::target;
    if (const Claim claim = state_.claim(); claim.is_proof())
      return claim.status == Status::optimal ? StopReason::optimal : StopReason::infeasible;
    if (is_gap_closed()) return StopReason::gap;
    if (state_.ledger.counters["subproblems"] >= settings_.decomposition.most_subproblems)
      return StopReason::subproblem_limit;
    // Without a time limit, a run must not wait for a proof that no method is working on.
    const bool waits_for_proof =
        scheduler_.is_proof_awaited() ||
        (settings_.search.proves && (stop_.has_time_limit() || scheduler_.can_prove()));
    if (!settings_.target && !waits_for_proof && patience_.is_exhausted()) return StopReason::repeats;
    return std::nullopt;
  }

  [[nodiscard]] bool is_gap_closed() const {
    const Solution& best = state_.best();
    const Bound bound = settings_.gap && best.is_feasible() ? state_.claim().bound : std::nullopt;
    return bound && (best.energy - *bound).value() <=
                        *settings_.gap * std::abs((best.energy + settings_.objective_offset).value());
  }

  // If the clock is sure to end the run.
  [[nodiscard]] std::optional<double> passes_left() const {
    if (settings_.target || scheduler_.can_prove() || settings_.decomposition.has_limit())
      return std::nullopt;
    return forecast_.steps_left(stop_, patience_.passes_left());
  }

  // Turns what can end a run into its reason, so that nothing found is lost.
  void guarded(const std::function<void()>& work) {
    try {
      work();
    } catch (const Interrupted&) {
      result_.reason = stop_.flagged() ? StopReason::interrupted : StopReason::timeout;
    } catch (const SamplerError& error) {
      result_.reason = StopReason::sampler_failed;
      result_.failure = error.what();
    } catch (const std::bad_alloc&) {
      dismiss_methods();
      result_.reason = StopReason::out_of_memory;
      result_.failure = "out of memory: the search needs more than this process may use";
    }
  }

  void dismiss_methods() {
    scheduler_.dismiss();
    views_.release();
  }

  void note_offer(const Find& find, std::string_view source, bool is_new, bool is_better) {
    const Solution& solution = find.solution;
    if (solution.is_feasible() && find.provenance == Provenance::baseline)
      patience_.set_baseline(solution.energy);
    if (solution.is_feasible() && find.provenance == Provenance::independent_run)
      patience_.note_independent(solution.energy);
    if (!is_new) return;
    const bool is_worth_sending =
        (is_better || source != kAnotherRank) &&
        (news_.solutions.empty() || solution.score() < news_.solutions.front().score());
    if (observer_.exchange && is_worth_sending) news_.solutions = {solution};
    if (is_better && observer_.on_improvement) observer_.on_improvement(progress(), source);
    // In the opening, each solution is soon overtaken.
    if (has_opened_ && observer_.on_solution && solution.score() == state_.best().score())
      observer_.on_solution(progress(), solution);
  }

  void note_bound(std::string_view source) {
    has_new_bound_ = true;
    if (observer_.on_improvement) observer_.on_improvement(progress(), source);
  }

  void open() {
    if (observer_.on_improvement) observer_.on_improvement(progress(), state_.found_by());
    scheduler_.find_first_answers([&] {
      if (observer_.on_tick) observer_.on_tick(progress());
    });
    if (state_.is_settled()) return;
    stop_.check();
    if (const Qubo* qubo = views_.given().qubo()) {
      patience_.limit_run(qubo->size());
      // A descent breaks constraints, and beside their penalties any gap would look small.
      if (views_.has_penalties()) patience_.set_baseline(std::nullopt);
    }
    scheduler_.start_searches(settings_.start.has_value());
    // An infeasible model gets its opening too, so that its answer violates little.
    while (scheduler_.is_in_opening() && !state_.is_settled())
      tick(scheduler_.advance(1, passes_left()).count);
  }

  void end_opening() {
    if (std::exchange(has_opened_, true) || !observer_.on_solution) return;
    for (const Solution& member : state_.pool().members()) {
      if (member.score() == state_.best().score()) observer_.on_solution(progress(), member);
    }
  }

  // The scheduler may take several passes in a round. Each still counts, and is reported.
  void take_passes() {
    const Score best_before = state_.best().score();
    const auto [passes, work] = scheduler_.advance(most_passes_at_once(), passes_left());
    for (std::uint64_t left = passes; left > 1; --left) {
      ++result_.passes;
      if (observer_.on_pass) observer_.on_pass(progress());
    }
    ++result_.passes;
    tick(passes);
    patience_.set_exact_method_promising(scheduler_.policy().is_exact_method_promising());
    patience_.set_total_work(scheduler_.policy().work_of_each_worker());
    patience_.end_passes(passes, state_.best().score(), state_.best().score() < best_before, work);
    if (observer_.on_pass) observer_.on_pass(progress());
  }

  // An outside sampler is promised a call in every pass, and a number of passes is kept to exactly.
  [[nodiscard]] std::uint64_t most_passes_at_once() const {
    if (calls_in_every_pass_ && settings_.search.uses(kDecomposition)) return 1;
    return settings_.repeats && !settings_.target ? std::max<std::uint64_t>(patience_.passes_left(), 1)
                                                  : UINT64_MAX;
  }

  void tick(std::uint64_t steps) {
    forecast_.steps_done(steps);
    if (observer_.exchange) exchange_news();
    if (observer_.on_tick) observer_.on_tick(progress());
    if (!state_.is_settled()) stop_.check();
  }

  // A bound leaves only between two steps, and so after any attempt to confirm it.
  void exchange_news() {
    if (std::exchange(has_new_bound_, false)) news_.bounds = state_.bounds().all();
    News theirs = observer_.exchange(std::exchange(news_, {}));
    for (Solution& solution : theirs.solutions)
      scheduler_.adopt(views_.given().checked(std::move(solution)), kAnotherRank);
    for (const ProvedBound& bound : theirs.bounds) state_.offer(bound);
  }

  RunResult close() {
    guarded([&] {
      scheduler_.salvage();
      result_.obstacle_to_proof = scheduler_.obstacle_to_proof();
      dismiss_methods();
      if (result_.reason != StopReason::out_of_memory) scheduler_.run_once(Role::closes);
    });
    // An answer that needed no search may break a QUBO's constraints too. Failing to tell must not change why
    // the run ended.
    const bool is_qubo = views_.given().qubo() != nullptr;
    if (is_qubo && result_.failure.empty() && !stop_.requested()) {
      const StopReason reason = result_.reason;
      guarded([&] { views_.recover(); });
      result_.reason = reason;
      result_.failure.clear();
    }
    if (is_qubo) result_.penalties = views_.known_penalties();
    end_opening();
    if (!is_qubo && !state_.claim().bound && state_.best().is_feasible()) warn_of_runaway();
    result_.is_confirmed = scheduler_.is_confirmed();
    result_.longest_wait = scheduler_.workload().longest_wait();
    result_.conclude(state_, settings_.keeps_pool ? state_.pool().size() : settings_.solutions);
    return std::move(result_);
  }

  void warn_of_runaway() {
    const MixedModel model = views_.given().as_mixed();
    const Point point = state_.best().as_point();
    if (const std::optional<Variable> v = runaway_variable(model, point)) {
      state_.ledger.warn("the objective may be unbounded: " + model.polynomials.name(*v) + " has run to " +
                         text_of_value(point[*v]) + "; give that a bound");
    }
  }

  const SolverSettings& settings_;
  const Observer& observer_;
  const Stop& stop_;
  bool calls_in_every_pass_;
  SharedState state_;
  std::vector<MethodRow> rows_;
  Views views_;
  Scheduler scheduler_;
  RunResult result_;
  Forecast forecast_;
  // Each pass calls an outside sampler, which may cost money, so a doubt must not prolong the run.
  Patience patience_{calls_in_every_pass_ ? settings_.repeats.value_or(kUsualRepeats) : settings_.repeats,
                     stop_.has_time_limit()};
  bool has_opened_ = false;
  News news_;  // For other processes.
  bool has_new_bound_ = false;
};

}  // namespace

std::string_view name_of(StopReason reason) {
  constexpr std::string_view kNames[] = {
      "repeats",          "target",         "optimal",       "timeout",    "signal",
      "subproblem_limit", "sampler_failed", "out_of_memory", "infeasible", "gap"};
  return kNames[static_cast<int>(reason)];
}

void RunResult::conclude(SharedState& state, std::size_t count) {
  std::tie(solutions, claim) = state.conclude(count);
  is_confirmed = claim.needs_confirmation() ? std::optional(is_confirmed.value_or(false)) : std::nullopt;
  found_by = state.found_by();
  bounds = state.bounds();
  ledger = std::move(state.ledger);
}

RunResult minimise(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
                   const Observer& observer, const Stop& stop) {
  return Solver(problem, sampler, settings, observer, stop).run();
}

}  // namespace kiln
