#include "engine/search/global_search.hpp"

#include "engine/qubo/descent.hpp"
#include "engine/qubo/enumeration.hpp"
#include "engine/search/model/greedy.hpp"
#include "engine/search/model/model_runners_up.hpp"
#include "engine/search/qubo/annealing/split_annealing.hpp"
#include "engine/search/qubo/null_move.hpp"
#include "engine/search/qubo/runners_up.hpp"
#include "engine/transform/recover/recovery.hpp"

namespace kiln {
namespace {

constexpr std::string_view kDescent = "descent";
constexpr std::string_view kEnumeration = "enumeration";

// Returns whether to go on.
bool anneal_at_once(const Qubo& qubo, SplitAnnealing& annealing, SplitAnnealing::Until until,
                    const GlobalSearch::FirstAnswerSink& sink, const Stop& stop) {
  for (;;) {
    stop.check();
    std::optional<Bits> bits = annealing.next_run(until);
    if (!bits) return true;
    if (!sink({qubo.evaluated(std::move(*bits))}, kAnnealing)) return false;
  }
}

}  // namespace

void GlobalSearch::find_first_answers(const Solution& start, const FirstAnswerSink& sink) {
  if (problem_.qubo() != nullptr) {
    first_answers_of_qubo(*problem_.qubo(), start.bits, sink);
  } else {
    first_answers_of_model(*problem_.model(), sink);
  }
}

// Returns whether that has proved the optimum. If it is cut off, the start becomes the best that it has seen.
bool GlobalSearch::enumerate(const Qubo& qubo, bool wants_all, Bits& start, const FirstAnswerSink& sink) {
  const std::size_t count = wants_all ? settings_.pool_size : sums_are_exact(qubo) ? 1 : 2;
  auto [best, is_complete] = enumerate_until_stopped(qubo, count, stop_);
  const bool is_proved = is_complete && enumeration_proves(qubo, best);
  if (is_proved) bounds_.offer({best.front().energy, std::string(kEnumeration)});
  if (!is_complete) start = best.front().bits;
  sink(std::move(best), kEnumeration);
  return is_proved;
}

void GlobalSearch::first_answers_of_qubo(const Qubo& qubo, Bits start, const FirstAnswerSink& sink) {
  // Presolve keeps one optimum, but neither the others nor the runners-up.
  const bool is_small = qubo.size() <= kLargestExactSize;
  const bool wants_all = settings_.solutions > 1 || (is_small && settings_.wants_ties);
  const bool enumerates =
      qubo.size() == 0 || (is_small && settings_.search.uses(kPresolve) && (wants_all || qubo.unit() == 0));
  if (enumerates && enumerate(qubo, wants_all, start, sink)) return;

  // Something decent to print, should the time end before a search has delivered.
  std::optional<SplitAnnealing> quick;
  if (qubo.size() >= kSmallestSplitAnnealed && settings_.search.uses(kAnnealing))
    quick.emplace(qubo, start, settings_.workers, random_.next(), stop_);
  const Solution descended =
      qubo.evaluated(quick ? *quick->next_run() : descend(qubo, std::move(start), stop_));
  baseline_ = descended.energy;
  if (!sink({descended}, kDescent)) return;
  if (quick && !anneal_at_once(qubo, *quick, SplitAnnealing::Until::overtaken, sink, stop_)) return;

  SearchSettings search = settings_.search;
  if (wants_all) search.disabled.push_back(kPresolve);
  const Views& views = views_.emplace(qubo, recovered_penalties(), std::move(search), stop_);
  offer_bound_of_presolve();
  if (std::optional<Solution> shortcut = views.shortcut()) {
    sink({std::move(*shortcut)}, kPresolve);
  } else if (stop_.requested()) {
    sink({views.find_from(View::qubo, views.in_view(View::qubo, descended)).given}, kPresolve);
  } else if (quick && !views.has_penalties() && !views.is_much_reduced()) {
    anneal_at_once(qubo, *quick, SplitAnnealing::Until::deadline, sink, stop_);
  }
}

void GlobalSearch::first_answers_of_model(const IntegerModel& model, const FirstAnswerSink& sink) {
  if (std::optional<Values> values = greedy_solution(model, stop_)) {
    Solution found = problem_.checked({.values = std::move(*values)});
    if (found.is_feasible()) baseline_ = found.energy;
    if (!sink({std::move(found)}, "greedy")) return;
  }
  stop_.check();
  const Views& views = views_.emplace(model, settings_.search, stop_);
  offer_bound_of_presolve();
  sink({views.find_from(View::model, {.values = views.model().default_values()}).given}, kPresolve);
  is_qubo_pending_ = true;
}

std::shared_ptr<const Penalties> GlobalSearch::recovered_penalties() {
  if (!penalties_ && problem_.qubo() != nullptr && settings_.search.uses(kStructure))
    penalties_ = std::make_shared<const Penalties>(recover_penalties(*problem_.qubo(), stop_));
  return penalties_;
}

void GlobalSearch::start_portfolio(const Solution* start) {
  portfolio_.emplace(*views_, settings_.workers, random_.next());
  if (start != nullptr) portfolio_->start_from(*start);
}

std::uint64_t GlobalSearch::take_turns(Score incumbent, std::optional<double> turns_left,
                                       std::uint64_t most_turns, const Sink& sink) {
  if (is_qubo_pending_ && portfolio_->has_opened()) {
    add_qubo_view(sink);
    return 1;
  }
  const std::uint64_t turns =
      portfolio_->take_turns(incumbent.violation == 0 ? std::optional(incumbent.energy) : std::nullopt,
                             turns_left, most_turns, sink);
  bounds_.offer(portfolio_->bound());
  return turns;
}

void GlobalSearch::add_qubo_view(const Sink& sink) {
  is_qubo_pending_ = false;
  if (std::max(views_->bound(), portfolio_->bound().value) == kInfinity) return;
  views_->penalize_model();
  if (const std::optional<Solution> shortcut = views_->shortcut()) sink(*shortcut, kPresolve, false);
  offer_bound_of_presolve();
  if (views_->has(View::qubo) && views_->presolved().size() > 0) portfolio_->add_methods(View::qubo);
}

void GlobalSearch::adopt(const Solution& solution) {
  if (portfolio_) portfolio_->adopt(solution);
}

// Under overlapping equations, a search finds solutions but cannot go from one to the next. A null move can.
void GlobalSearch::try_last_resorts(const Solution& incumbent, const Sink& sink) const {
  if (!views_ || problem_.qubo() == nullptr || !settings_.search.uses(kStructure)) return;
  if (std::optional<Bits> bits = best_null_move(*problem_.qubo(), incumbent.bits, stop_))
    sink(problem_.qubo()->evaluated(std::move(*bits)), "null move", false);
}

void GlobalSearch::salvage(const Sink& sink) {
  if (portfolio_) portfolio_->salvage(sink);
}

void GlobalSearch::dismiss() {
  if (portfolio_) {
    statistics_ = portfolio_->release_statistics();
    workload_ = portfolio_->workload();
  }
  portfolio_.reset();
  views_.reset();
}

void GlobalSearch::offer_runners_up(const Pool& pool, const Sink& sink) const {
  if (problem_.model() != nullptr) {
    const auto offer = [&](const Solution& found) { sink(found, "tree search", false); };
    return kiln::offer_runners_up(*problem_.model(), pool, settings_.solutions, offer, random_, stop_);
  }
  kiln::offer_runners_up(
      *problem_.qubo(), pool, settings_.solutions,
      [&](const Solution& found) { sink(found, kDescent, false); }, stop_);
}

}  // namespace kiln
