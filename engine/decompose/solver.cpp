#include "engine/decompose/solver.hpp"

#include <algorithm>

#include "engine/model/descent.hpp"
#include "engine/search/exact.hpp"

namespace kiln {
namespace {

constexpr std::size_t kPoolSize = 20;
constexpr std::string_view kImmigrant = "another rank";

// Whether the clock is sure to end the run, and if so after how many more steps.
class Forecast {
 public:
  void step_done() {
    const double now = watch_.seconds();
    steps_ = 0.99 * steps_ + 1;
    seconds_ = 0.99 * seconds_ + now - std::exchange(last_, now);
  }

  [[nodiscard]] std::optional<double> steps_left(const Stop& stop, std::uint64_t steps_allowed) const {
    if (steps_ < 4) return std::nullopt;
    const double left = stop.seconds_left() * steps_ / seconds_;
    if (static_cast<double>(steps_allowed) < 1000 + 4 * left) return std::nullopt;
    return left;
  }

 private:
  Stopwatch watch_;
  double last_ = 0;
  double steps_ = 0;
  double seconds_ = 0;
};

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
        partitioner_(qubo, sampler, settings.workers, random_.next(), stop) {
    partitioner_.on_subproblem = observer.on_subproblem;
  }

  Outcome run() {
    current_ = qubo_.evaluated(
        settings_.start.value_or(settings_.partition_only ? random_.bits(qubo_.size()) : Bits(qubo_.size())));
    offer(current_, "start");
    try {
      first_search();
      announce_first();
      if (observer_.on_pass) observer_.on_pass(progress());
      while (!reason_to_stop()) pass();
      outcome_.reason = *reason_to_stop();
    } catch (const Interrupted&) {
      outcome_.reason = stop_.flagged() ? StopReason::interrupted : StopReason::timeout;
      if (portfolio_)
        portfolio_->salvage(
            [&](const Solution& solution, std::string_view source) { offer(solution, source); });
    } catch (const SamplerError& error) {
      outcome_.reason = StopReason::sampler_failed;
      outcome_.failure = error.what();
    }
    offer(current_, sampler_source());
    if (settings_.solutions > 1 && !settings_.partition_only) offer_neighbours();
    announce_first();
    const auto& members = pool_.members();
    outcome_.solutions.assign(members.begin(), members.begin() + static_cast<std::ptrdiff_t>(std::min(
                                                                     members.size(), settings_.solutions)));
    outcome_.partition = partitioner_.statistics();
    return std::move(outcome_);
  }

 private:
  [[nodiscard]] Progress progress() const {
    return {pool_.best(), current_.energy, outcome_.passes, partitioner_.statistics().subproblems};
  }
  [[nodiscard]] std::string sampler_source() const { return sampler_.name() + " sampler"; }
  [[nodiscard]] bool fits_sampler() const { return qubo_.size() <= sampler_.size_limit(); }

  [[nodiscard]] bool target_met() const {
    if (!settings_.target) return false;
    // A decimal target and a sum of decimal weights are rounded differently.
    const Energy best = pool_.best().energy;
    const double slack =
        best.is_integer() && settings_.target->is_integer() ? 0 : 1e-12 * std::abs(best.value());
    return best <= *settings_.target + slack;
  }

  [[nodiscard]] std::optional<StopReason> reason_to_stop() const {
    if (target_met()) return StopReason::target;
    if (outcome_.proved_optimal) return StopReason::optimal;
    if (partitioner_.statistics().subproblems >= settings_.most_subproblems)
      return StopReason::subproblem_limit;
    if (!settings_.target && stalled_ >= settings_.repeats) return StopReason::repeats;
    return std::nullopt;
  }

  void offer(const Solution& solution, std::string_view source) {
    const bool better = pool_.empty() || solution.energy < pool_.best().energy;
    if (!pool_.offer(solution)) return;
    if (better) outcome_.found_by = source;
    if (observer_.on_emigrant && (better || source != kImmigrant)) observer_.on_emigrant(solution);
    if (announced_ && observer_.on_solution && solution.energy == pool_.best().energy)
      observer_.on_solution(progress(), solution);
  }

  void announce_first() {
    if (std::exchange(announced_, true) || !observer_.on_solution) return;
    for (const Solution& member : pool_.members()) {
      if (member.energy == pool_.best().energy) observer_.on_solution(progress(), member);
    }
  }

  void first_search() {
    if (qubo_.size() > 0 && (settings_.partition_only || (!sampler_.is_optional() && fits_sampler()))) {
      if (!target_met()) partition();
      if (settings_.partition_only) return;
    }
    // Presolve keeps one optimum, but neither the others nor the runners-up.
    const bool small = qubo_.size() <= kLargestExactSize;
    const bool wants_all = settings_.solutions > 1 || (small && settings_.report_ties);
    if (qubo_.size() == 0 ||
        (small && settings_.search.methods.presolve && (wants_all || qubo_.unit() == 0))) {
      const std::size_t count = wants_all ? std::max(kPoolSize, settings_.solutions) : 1;
      for (const Solution& solution : enumerate_best(qubo_, count, stop_)) offer(solution, "enumeration");
      outcome_.proved_optimal = true;
      return;
    }
    // Something decent to print, should the time end before a search has delivered.
    offer(qubo_.evaluated(descend(qubo_, current_.bits, stop_)), "descent");
    if (target_met()) return;
    SearchSettings search = settings_.search;
    if (wants_all) search.methods.presolve = false;
    portfolio_.emplace(qubo_, search, settings_.workers, random_.next(), stop_);
    if (std::optional<Bits> optimum = portfolio_->optimum()) {
      // The user's sampler gets its chance, and shows any fault, even where it is not needed.
      if (!sampler_.is_optional() && !fits_sampler()) partition();
      offer(qubo_.evaluated(std::move(*optimum)), "presolve");
      outcome_.proved_optimal = true;
      return;
    }
    if (settings_.start) portfolio_->adopt(pool_.best().bits);
    while (!portfolio_->warmed_up() && !target_met()) {
      search_globally();
      tick();
    }
  }

  void pass() {
    const Energy before = pool_.best().energy;
    if (settings_.partition_only) {
      const Energy from = current_.energy;
      partition();
      if (current_.energy >= from) restart();
    } else {
      if (partition_is_due()) partition();
      if (!target_met()) search_globally();
    }
    ++outcome_.passes;
    tick();
    stalled_ = pool_.best().energy < before ? 0 : stalled_ + 1;
    if (observer_.on_pass) observer_.on_pass(progress());
  }

  void tick() {
    forecast_.step_done();
    if (observer_.immigrants) {
      for (Bits& bits : observer_.immigrants()) {
        if (portfolio_) portfolio_->adopt(bits);
        offer(qubo_.evaluated(std::move(bits)), kImmigrant);
      }
    }
    if (observer_.on_tick) observer_.on_tick(progress());
    if (!target_met()) stop_.check();
  }

  void search_globally() {
    const auto turns_left =
        settings_.target ? std::nullopt : forecast_.steps_left(stop_, settings_.repeats - stalled_);
    portfolio_->take_turn(turns_left, [&](const Solution& found, std::string_view source) {
      // Where doubles lose whole units, the search cannot see the last of the way down.
      Solution solution =
          qubo_.outgrows_doubles() ? qubo_.evaluated(descend(qubo_, found.bits, stop_)) : found;
      offer(solution, source);
      if (!std::exchange(current_is_fresh_, true) || solution.energy < current_.energy)
        current_ = std::move(solution);
    });
  }

  // The built-in tabu sampler rarely improves on the global search, so it rests for longer while it does not.
  bool partition_is_due() {
    if (!sampler_.is_optional()) return true;
    return !fits_sampler() && outcome_.passes >= next_partition_;
  }

  void partition() {
    if (!settings_.partition_only && !std::exchange(current_is_fresh_, false)) current_ = pool_.best();
    const std::size_t size = std::max<std::size_t>(sampler_.size_limit(), 1);
    const std::size_t to_cover = (qubo_.size() + size - 1) / size;
    std::size_t count =
        settings_.partition_only ? std::max<std::size_t>(settings_.workers, 8) : settings_.workers;
    if (sampler_.is_optional())
      count = std::max(count, settings_.partition_only ? to_cover : std::min<std::size_t>(to_cover / 32, 64));
    count = std::min(count, settings_.most_subproblems - partitioner_.statistics().subproblems);

    const Energy best_before = pool_.best().energy;
    partitioner_.improve(current_, rank_variables(qubo_, current_.bits, pool_, settings_.choice, random_),
                         count);
    if (qubo_.unit() == 0) current_.energy = qubo_.energy(current_.bits);
    offer(current_, sampler_source());
    const bool paid = current_.energy < best_before;
    if (paid && portfolio_) portfolio_->adopt(current_.bits);
    rest_ = paid ? 1 : std::min<std::uint64_t>(2 * rest_, 64);
    next_partition_ = outcome_.passes + rest_;
  }

  // Redraws a share of an elite solution's bits; no search is involved.
  void restart() {
    Bits bits = pool_.best().bits;
    const double share = random_.uniform();
    for (auto& bit : bits) {
      if (random_.uniform() < share) bit = random_.coin() ? 1 : 0;
    }
    current_ = qubo_.evaluated(std::move(bits));
  }

  // The runners-up are mostly a flip away from something better, where no search pauses to report them.
  void offer_neighbours() {
    for (std::size_t rank = 0; rank < std::min(settings_.solutions, pool_.members().size()); ++rank) {
      if (pool_.members().size() >= settings_.solutions && rank > 0 && stop_.requested()) return;
      const Solution centre = pool_.members()[rank];
      std::vector<std::pair<Energy, Variable>> flips;
      for (Variable v = 0; v < qubo_.size(); ++v)
        flips.emplace_back(centre.energy + qubo_.exact_flip_cost(centre.bits, v), v);
      const std::size_t count = std::min(flips.size(), settings_.solutions + kPoolSize);
      std::partial_sort(flips.begin(), flips.begin() + static_cast<std::ptrdiff_t>(count), flips.end());
      for (std::size_t k = 0; k < count && pool_.has_room_for(flips[k].first); ++k) {
        Solution neighbour{centre.bits, flips[k].first};
        neighbour.bits[flips[k].second] ^= 1;
        if (qubo_.unit() == 0) neighbour.energy = qubo_.energy(neighbour.bits);
        offer(neighbour, "descent");
      }
    }
  }

  const Qubo& qubo_;
  const Sampler& sampler_;
  const SolverSettings& settings_;
  const Observer& observer_;
  const Stop& stop_;
  Random random_;
  Pool pool_;
  Partitioner partitioner_;
  std::optional<Portfolio> portfolio_;
  Forecast forecast_;
  Outcome outcome_;
  Solution current_;
  bool current_is_fresh_ = false;
  bool announced_ = false;

  std::uint64_t stalled_ = 0;
  std::uint64_t rest_ = 1;
  std::uint64_t next_partition_ = 0;
};

}  // namespace

Outcome minimise(const Qubo& qubo, const Sampler& sampler, const SolverSettings& settings,
                 const Observer& observer, const Stop& stop) {
  return Solver(qubo, sampler, settings, observer, stop).run();
}

}  // namespace kiln
