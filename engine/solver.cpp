#include "engine/solver.hpp"

#include <algorithm>

#include "engine/exact/null_move.hpp"
#include "engine/exact/proof.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/runtime/forecast.hpp"
#include "engine/search/qubo/annealing/split_annealing.hpp"
#include "engine/search/qubo/runners_up.hpp"
#include "engine/transform/recover/recovery.hpp"

// The one driver, in the frame of Booth, Reinhardt and Roy (2017). A run goes through three stages:
//
//   opening   exact methods, then the first search, until each method that starts in it has delivered;
//   passes    a few subproblems and a turn of the portfolio, again and again, until a reason to stop;
//   closing   whatever ended the run, all that was found is gathered.
//
// All solutions meet in one pool, which only ever improves.
namespace kiln {
namespace {

constexpr std::size_t kPoolSize = 20;
// A decimal target and a sum of decimal weights are rounded differently, by up to this share.
constexpr double kTargetTolerance = 1e-12;

class Solver {
 public:
  Solver(const Qubo& qubo, const Sampler& sampler, const SolverSettings& settings, const Observer& observer,
         const Stop& stop)
      : qubo_(qubo),
        sampler_(sampler),
        settings_(settings),
        observer_(observer),
        stop_(stop),
        random_(settings.seed),
        pool_(std::max(kPoolSize, settings.solutions)),
        decomposition_(qubo, sampler, settings.decomposition, observer.on_subproblem, settings.workers,
                       random_.next(), stop),
        sampler_source_(sampler.name() + " sampler") {}

  Outcome run() {
    Bits start = partition_only() ? random_.bits(qubo_.size()) : Bits(qubo_.size());
    offer(qubo_.evaluated(settings_.start.value_or(std::move(start))), "start");
    guarded([&] {
      open();
      end_opening();
      if (observer_.on_pass) observer_.on_pass(progress());
      while (!reason_to_stop()) pass();
      outcome_.reason = *reason_to_stop();
      if (outcome_.reason == StopReason::repeats) try_last_resort();
    });
    return close();
  }

 private:
  // The observer hears of no solution during the opening, where each is soon overtaken.
  enum class Stage { opening, passes };

  // What the exact methods and a plain descent give at once.
  struct FirstAnswers {
    std::vector<Solution> solutions;
    std::string_view source;
    bool proved_optimal = false;
  };

  [[nodiscard]] bool partition_only() const { return settings_.decomposition.partition_only; }
  [[nodiscard]] bool is_users_sampler() const {
    return sampler_.calls() != Calls::as_earned && settings_.search.uses(kDecomposition);
  }
  [[nodiscard]] Progress progress() const {
    return {pool_.best(), decomposition_.latest().value_or(pool_.best().energy), outcome_.passes,
            decomposition_.statistics().subproblems};
  }

  [[nodiscard]] bool meets_target(Energy energy) const {
    if (!settings_.target) return false;
    const bool exact = energy.is_integer() && settings_.target->is_integer();
    return energy <= *settings_.target + (exact ? 0 : kTargetTolerance * std::abs(energy.value()));
  }
  [[nodiscard]] bool target_met() const { return meets_target(pool_.best().energy); }

  [[nodiscard]] std::optional<StopReason> reason_to_stop() const {
    if (target_met()) return StopReason::target;
    if (outcome_.proved_optimal) return StopReason::optimal;
    if (decomposition_.is_exhausted()) return StopReason::subproblem_limit;
    if (!settings_.target && patience_.is_exhausted()) return StopReason::repeats;
    return std::nullopt;
  }

  // If the clock is sure to end the run.
  [[nodiscard]] std::optional<double> passes_left() const {
    if (settings_.target || decomposition_.has_limit()) return std::nullopt;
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
      dismiss_search();
      outcome_.reason = StopReason::out_of_memory;
      outcome_.failure = "out of memory: the search needs more than this process may use";
    }
  }

  // Returns whether the solution is better than all before.
  bool offer(const Solution& solution, std::string_view source) {
    const bool better = pool_.empty() || solution.energy < pool_.best().energy;
    if (!pool_.offer(solution)) return false;
    if (better) outcome_.found_by = source;
    if (observer_.on_emigrant && (better || source != kAnotherRank)) observer_.on_emigrant(solution);
    if (stage_ == Stage::passes && observer_.on_solution && solution.energy == pool_.best().energy)
      observer_.on_solution(progress(), solution);
    return better;
  }

  // For a solution that may only have been handed back, which must not count as finding it again.
  bool offer_if_new(const Solution& solution, std::string_view source) {
    return pool_.has_room_for(solution.energy) && !pool_.contains(solution.bits) && offer(solution, source);
  }

  void open() {
    if (partition_only() && qubo_.size() > 0) {
      if (!target_met()) partition();
      return;
    }
    // A sampler that the user chose gets a problem that fits it before anything else has solved it. The
    // other answers are ready by then, in case it fails or is stopped.
    const bool sampler_first = is_users_sampler() && qubo_.size() > 0 && decomposition_.fits_sampler();
    find_first_answers();
    if (sampler_first && !target_met()) partition();
    offer_first_answers();
    if (outcome_.proved_optimal) {
      // Even where it is not needed, the user's sampler gets its chance, and shows any fault.
      if (is_users_sampler() && !decomposition_.fits_sampler()) partition();
      return;
    }
    if (target_met()) return;
    portfolio_.emplace(*space_, settings_.workers, random_.next());
    if (settings_.start) portfolio_->start_from(pool_.best().bits);
    while (!portfolio_->warmed_up() && !target_met()) {
      search_globally();
      tick();
    }
  }

  void find_first_answers() {
    // Presolve keeps one optimum, but neither the others nor the runners-up.
    const bool small = qubo_.size() <= kLargestExactSize;
    const bool wants_all = settings_.solutions > 1 || (small && settings_.report_ties);
    const bool presolves = settings_.search.uses(kPresolve);
    if (qubo_.size() == 0 || (small && presolves && (wants_all || qubo_.unit() == 0))) {
      const std::size_t count = wants_all               ? std::max(kPoolSize, settings_.solutions)
                                : sums_are_exact(qubo_) ? 1
                                                        : 2;
      std::vector<Solution> best = enumerate_best(qubo_, count, stop_);
      const bool proved = enumeration_proves(qubo_, best);
      first_answers_.push_back({std::move(best), "enumeration", proved});
      if (proved) return;
    }
    // Something decent to print, should the time end before a search has delivered.
    std::optional<SplitAnnealing> quick;
    if (qubo_.size() >= kSmallestSplitAnnealed && settings_.search.uses(kAnnealing))
      quick.emplace(qubo_, pool_.best().bits, settings_.workers, random_.next(), stop_);
    const Solution descended =
        qubo_.evaluated(quick ? *quick->next_run() : descend(qubo_, pool_.best().bits, stop_));
    first_answers_.push_back({{descended}, "descent"});
    patience_.set_baseline(descended.energy);
    if (quick) anneal_at_once(*quick, SplitAnnealing::Until::overtaken);
    if (meets_target(descended.energy) || (quick && target_met())) return;

    SearchSettings search = settings_.search;
    if (wants_all) search.disabled.push_back(kPresolve);
    recover_constraints();
    space_.emplace(qubo_, outcome_.model ? *outcome_.model : no_model_, std::move(search), stop_);
    if (const auto& shortcut = space_->shortcut()) {
      first_answers_.push_back({{shortcut->solution}, kPresolve, shortcut->proved_optimal});
    } else if (stop_.requested()) {
      first_answers_.push_back({{space_->extended(space_->restricted(descended.bits))}, kPresolve});
    } else if (quick && space_->model().empty() && !space_->is_much_reduced()) {
      anneal_at_once(*quick, SplitAnnealing::Until::deadline);
    }
  }

  void anneal_at_once(SplitAnnealing& annealing, SplitAnnealing::Until until) {
    for (offer_first_answers(); !target_met();) {
      if (observer_.on_tick) observer_.on_tick(progress());
      stop_.check();
      std::optional<Bits> bits = annealing.next_run(until);
      if (!bits) return;
      offer_if_new(qubo_.evaluated(std::move(*bits)), kAnnealing);
    }
  }

  void recover_constraints() {
    if (outcome_.model || !settings_.search.uses(kStructure)) return;
    outcome_.model = settings_.model != nullptr ? *settings_.model : recover_model(qubo_, stop_);
  }

  void offer_first_answers() {
    for (const FirstAnswers& answers : first_answers_) {
      for (const Solution& solution : answers.solutions) offer_if_new(solution, answers.source);
      outcome_.proved_optimal |= answers.proved_optimal;
    }
    first_answers_.clear();
  }

  void end_opening() {
    if (stage_ != Stage::opening) return;
    stage_ = Stage::passes;
    if (!observer_.on_solution) return;
    for (const Solution& member : pool_.members()) {
      if (member.energy == pool_.best().energy) observer_.on_solution(progress(), member);
    }
  }

  void pass() {
    const Energy best_before = pool_.best().energy;
    const Work work_before = decomposition_.work();
    if (partition_only()) {
      partition();
    } else {
      if (settings_.search.uses(kDecomposition) && decomposition_.is_due(outcome_.passes)) partition();
      if (!target_met()) search_globally();
    }
    ++outcome_.passes;
    tick();
    const Work work = portfolio_
                          ? portfolio_->turn_work()
                          : (decomposition_.work() - work_before) / static_cast<double>(settings_.workers);
    patience_.end_pass(pool_.best().energy, pool_.best().energy < best_before, work);
    if (observer_.on_pass) observer_.on_pass(progress());
  }

  // Under overlapping equations, a search finds solutions but cannot go from one to the next. The move that
  // can is too slow for every pass, or to follow a number of passes that the user has set.
  void try_last_resort() {
    if (!space_ || settings_.repeats || !settings_.search.uses(kStructure)) return;
    if (std::optional<Bits> bits = best_null_move(qubo_, pool_.best().bits, stop_))
      offer_if_new(qubo_.evaluated(std::move(*bits)), "null move");
  }

  void partition() {
    decomposition_.step(pool_, outcome_.passes, passes_left());
    offer_samplers_finds();
  }

  void offer_samplers_finds() {
    const Decomposition::Finds finds = decomposition_.release_finds();
    const Energy best_before = pool_.best().energy;
    for (const Solution& found : finds.settled)
      partition_only() ? offer(found, sampler_source_) : offer_if_new(found, sampler_source_);
    for (const Solution& found : finds.others) offer_if_new(found, sampler_source_);
    if (portfolio_ && pool_.best().energy < best_before) portfolio_->adopt(pool_.best().bits);
  }

  void search_globally() {
    portfolio_->take_turn(passes_left(),
                          [&](const Solution& found, std::string_view source, bool is_independent) {
                            const bool better = offer(found, source);
                            if (is_independent) patience_.note_independent(found.energy);
                            decomposition_.note_find(found);
                            return better;
                          });
  }

  void tick() {
    forecast_.step_done();
    if (observer_.immigrants) {
      for (Bits& bits : observer_.immigrants()) {
        if (portfolio_) portfolio_->adopt(bits);
        offer_if_new(qubo_.evaluated(std::move(bits)), kAnotherRank);
      }
    }
    if (observer_.on_tick) observer_.on_tick(progress());
    if (!target_met()) stop_.check();
  }

  // Frees the search's memory, and keeps its statistics.
  void dismiss_search() {
    if (portfolio_) outcome_.methods = portfolio_->release_statistics();
    portfolio_.reset();
    space_.reset();
  }

  Outcome close() {
    guarded([&] {
      offer_first_answers();
      offer_samplers_finds();
      if (portfolio_ && stop_.requested())
        portfolio_->salvage([&](const Solution& found, std::string_view source, bool /*is_independent*/) {
          return offer(found, source);
        });
      dismiss_search();
      if (settings_.solutions == 1 || partition_only() || outcome_.reason == StopReason::out_of_memory)
        return;
      offer_runners_up(
          qubo_, pool_, settings_.solutions, [&](const Solution& found) { offer(found, "descent"); }, stop_);
    });
    // An answer that needed no search may break constraints too. Failing to tell must not change why it
    // ended.
    if (outcome_.failure.empty() && !stop_.requested()) {
      const StopReason reason = outcome_.reason;
      guarded([&] { recover_constraints(); });
      outcome_.reason = reason;
      outcome_.failure.clear();
    }
    end_opening();
    outcome_.solutions = pool_.release(settings_.keeps_pool ? pool_.size() : settings_.solutions);
    outcome_.partition = decomposition_.statistics();
    return std::move(outcome_);
  }

  const Qubo& qubo_;
  const Sampler& sampler_;
  const SolverSettings& settings_;
  const Observer& observer_;
  const Stop& stop_;
  Random random_;
  Pool pool_;
  Decomposition decomposition_;
  std::string sampler_source_;
  Penalties no_model_;
  Outcome outcome_;
  std::optional<SearchSpace> space_;
  std::optional<Portfolio> portfolio_;
  Forecast forecast_;
  // Each pass calls an outside sampler, which may cost money, so a doubt must not prolong the run.
  Patience patience_{sampler_.calls() == Calls::every_pass ? settings_.repeats.value_or(kUsualRepeats)
                                                           : settings_.repeats};

  Stage stage_ = Stage::opening;
  std::vector<FirstAnswers> first_answers_;
};

}  // namespace

std::string_view name_of(StopReason reason) {
  constexpr std::string_view kNames[] = {"repeats", "target",           "optimal",        "timeout",
                                         "signal",  "subproblem_limit", "sampler_failed", "out_of_memory"};
  return kNames[static_cast<int>(reason)];
}

Outcome minimise(const Qubo& qubo, const Sampler& sampler, const SolverSettings& settings,
                 const Observer& observer, const Stop& stop) {
  return Solver(qubo, sampler, settings, observer, stop).run();
}

}  // namespace kiln
