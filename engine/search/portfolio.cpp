#include "engine/search/portfolio.hpp"

#include <algorithm>
#include <cassert>

#include "engine/runtime/parallel.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

// A turn is about a millisecond, and less on tiny problems. On large ones it grows with the terms, since it
// must dwarf the cost of evaluating a solution.
constexpr Work kTurnWork = 1e6;
constexpr Work kTurnWorkPerVariable = 4e3;
constexpr Work kTurnWorkPerTerm = 16;

// The general search over constraints tries a move in the time that others take for a hundred flips. Its
// turns are this many times longer, so that a run which counts passes does not give up before it has begun.
constexpr double kGeneralModelTurns = 8;
// A few wide integers can be as hard as many bits, so a model counts as having this many variables more.
constexpr double kLeastModelSize = 8;

// Beside the leader's share of 1, a method that is behind starts with the first of these. That halves over
// so many turns, as the evidence grows, but never falls below the last.
constexpr double kFirstTrailingShare = 0.3;
constexpr double kTurnsToHalveShare = 100;
constexpr double kLeastShare = 0.03;
// On a mix of constraints, which method is first to a good solution says less about which finds the best.
constexpr double kLeastShareOnGeneralModel = 0.15;
// The longer the local searches stay infeasible, the more goes to propagation, up to this share.
constexpr double kLargestFeasibilityShare = 4;

// A method that starts late waits until the leader has had this work, by when an easy problem is done.
constexpr Work kLateStartWork = 1e8;

constexpr std::size_t kPortfolioElite = 8;
// Recombining the elite runs on one thread, so it is held to this part of the effort.
constexpr double kEliteRecombinationShare = 0.05;

Work turn_work_for(const SearchSpace& space) {
  const auto for_variables = [&](double variables) {
    return (space.needs_general_search() ? kGeneralModelTurns : 1) *
           std::min(kTurnWorkPerVariable * variables, kTurnWork);
  };
  Work work = space.has(View::qubo)
                  ? std::max(for_variables(space.presolved().size()), usual_turn_work(space.presolved()))
                  : 0;
  if (space.is_model_given()) {
    work = std::max({work, for_variables(space.model().size() + kLeastModelSize),
                     kTurnWorkPerTerm * static_cast<double>(space.model().term_count())});
  }
  return work;
}

// Adds its lifetime to a method's seconds, also when a stop ends it.
class MethodTimer {
 public:
  explicit MethodTimer(MethodStatistics& statistics) : statistics_(statistics) {}
  MethodTimer(const MethodTimer&) = delete;
  MethodTimer& operator=(const MethodTimer&) = delete;
  ~MethodTimer() { statistics_.seconds += watch_.seconds(); }

 private:
  MethodStatistics& statistics_;
  Stopwatch watch_;
};

}  // namespace

Work usual_turn_work(const Qubo& qubo) {
  const auto terms = static_cast<double>(qubo.size() + qubo.coupler_count());
  return std::max(std::min(kTurnWorkPerVariable * qubo.size(), kTurnWork), kTurnWorkPerTerm * terms);
}

std::string_view method_name(std::size_t entry) {
  constexpr std::string_view kOthers[] = {kRecombination, kNeighbourhoodSearch, kBranchAndCut};
  return entry < search_methods().size() ? search_methods()[entry].name
                                         : kOthers[entry - search_methods().size()];
}

Portfolio::Portfolio(const SearchSpace& space, std::size_t workers, std::uint64_t seed,
                     std::span<const SearchMethod> methods)
    : space_(space),
      methods_(methods),
      workers_(workers),
      random_(seed),
      statistics_(methods.size() + 1),
      elite_(kPortfolioElite) {
  for (const View view : {View::model, View::qubo}) {
    if (space.has(view)) add_methods(view);
  }
}

void Portfolio::add_methods(View view) {
  turn_work_ = turn_work_for(space_);
  for (std::size_t k = 0; k < methods_.size(); ++k) {
    const SearchMethod& method = methods_[k];
    const Role role =
        method.view == view && method.is_enabled(space_.settings()) ? method.role(space_) : Role::absent;
    if (role == Role::absent) continue;
    competitors_.push_back(
        {&method, role, &statistics_[k], role == Role::starts_late ? kLateStartWork / turn_work_ : 0});
  }
  if (view == View::qubo && space_.has_penalties() &&
      !component_best_.emplace(space_.presolved()).has_several())
    component_best_.reset();
}

bool Portfolio::has_opened() const {
  return std::none_of(competitors_.begin(), competitors_.end(), std::mem_fn(&Competitor::is_opening));
}

bool Portfolio::can_prove() const {
  return std::any_of(competitors_.begin(), competitors_.end(), [](const Competitor& competitor) {
    return !competitor.searches.empty() && competitor.searches.front()->can_prove();
  });
}

void Portfolio::start_from(const Solution& given) {
  assert(turns_ == 0);
  start_ = space_.is_model_given() ? Find{given, std::nullopt}
                                   : space_.find_from(View::qubo, space_.in_view(View::qubo, given));
  adopt(given);
}

void Portfolio::adopt(const Solution& given) {
  if (space_.has(View::qubo)) elite_has_news_ |= elite_.offer(space_.in_view(View::qubo, given));
}

// The searches of a given QUBO see its weights in whole steps, in which ties are ties.
Score Portfolio::standing_of(const Find& find) const {
  return space_.is_model_given() ? find.given.score() : find.of_qubo->score();
}

double Portfolio::share_of(const Competitor& competitor) const {
  const auto standing = [](const Competitor& c) { return std::pair(*c.best, c.turns_to_best); };
  const bool behind = std::any_of(competitors_.begin(), competitors_.end(), [&](const Competitor& other) {
    return other.best && (!competitor.best || standing(other) < standing(competitor));
  });
  if (competitor.role == Role::seeks_feasibility) {
    if (!has_incumbent_) return std::min(1 + turns_ / kTurnsToHalveShare, kLargestFeasibilityShare);
    return behind ? kLeastShare : space_.is_model_given() ? kFirstTrailingShare : 1;
  }
  if (!behind || competitor.role == Role::keeps_full_share) return 1;
  // A given model's QUBO is a detour, which seldom catches up.
  const bool may_catch_up =
      space_.needs_general_search() && !(space_.is_model_given() && competitor.method->view == View::qubo);
  return std::max(may_catch_up ? kLeastShareOnGeneralModel : kLeastShare,
                  kFirstTrailingShare / (1 + turns_ / kTurnsToHalveShare));
}

std::vector<Portfolio::Competitor>::iterator Portfolio::next_in_line() {
  const auto with_least = [&](auto key) {
    return std::min_element(competitors_.begin(), competitors_.end(),
                            [&](const Competitor& a, const Competitor& b) { return key(a) < key(b); });
  };
  if (has_opened()) return with_least([](const Competitor& c) { return c.virtual_time; });
  if (!space_.is_model_given()) return with_least([](const Competitor& c) { return !c.is_opening(); });
  // On a large model, one method's first run must not keep the others from finding a feasible solution.
  return with_least([](const Competitor& c) {
    const bool takes_part = c.method->view == View::model ? c.starts_in_opening() : c.is_opening();
    return std::pair(!takes_part, c.turns);
  });
}

Portfolio::Competitor* Portfolio::next_competitor() {
  while (!competitors_.empty()) {
    const auto next = next_in_line();
    if (!next->searches.empty() || prepare(*next)) return &*next;
    competitors_.erase(next);
  }
  return nullptr;
}

bool Portfolio::prepare(Competitor& competitor) {
  const MethodTimer timer(*competitor.statistics);
  const SearchFactory factory = competitor.method->prepare(space_);
  if (!factory) return false;
  const std::uint64_t seed = random_.next();
  const std::optional<Solution> start =
      start_ ? std::optional(space_.in_view(competitor.method->view, start_->given)) : std::nullopt;
  std::vector<std::unique_ptr<Search>> searches(workers_);
  parallel_for(workers_, [&](std::size_t worker) {
    searches[worker] = factory(Random::derive(seed, worker));
    if (start) searches[worker]->start_from(*start);
  });
  competitor.searches = std::move(searches);
  return true;
}

void Portfolio::take_turn(std::optional<Energy> incumbent, std::optional<double> turns_left,
                          const Sink& sink) {
  has_incumbent_ = incumbent.has_value();
  Competitor* const next = next_competitor();
  if (next == nullptr) return;
  Competitor& competitor = *next;
  double shares = 0;
  for (const Competitor& other : competitors_) shares += share_of(other);
  const double share = share_of(competitor) / shares;
  Budget budget{turn_work_, std::nullopt, space_.stop(), std::nullopt, &elite_};
  budget.incumbent = incumbent;
  if (turns_left) budget.horizon = *turns_left * turn_work_ * share;
  if (const auto left = work_before_deadline(space_.stop(), turns_ * turn_work_))
    budget.deadline = *left * (has_opened() ? share : 1);
  if (has_opened()) competitor.virtual_time += 1 / share_of(competitor);
  ++competitor.turns;
  ++turns_;
  competitor.statistics->work += turn_work_ * static_cast<double>(workers_);
  const auto advance = [&](Search& search, std::size_t worker) {
    Budget own = budget;
    own.worker = worker;
    return search.advance(own);
  };
  run_workers(competitor, advance, sink);
  for (const auto& search : competitor.searches) {
    if (const Bound bound = search->bound(); bound > bound_.value)
      bound_ = {bound, std::string(competitor.method->name)};
  }
  if (competitor.method->finds == Finds::recombined && space_.suits_recombination())
    recombine_elite_if_due(sink);
}

void Portfolio::salvage(const Sink& sink) {
  const auto unfinished = [](Search& search, std::size_t /*worker*/) { return search.salvage(); };
  for (Competitor& competitor : competitors_) {
    if (!competitor.searches.empty()) run_workers(competitor, unfinished, sink);
  }
}

// A worker that is stopped or runs out of memory must not cost the others their finds.
void Portfolio::run_workers(Competitor& competitor, const Step& step, const Sink& sink) {
  const MethodTimer timer(*competitor.statistics);
  std::vector<std::optional<Find>> finds(workers_);
  std::atomic<bool> out_of_memory = false;
  parallel_for(workers_, [&](std::size_t worker) {
    try {
      std::optional<Solution> found = step(*competitor.searches[worker], worker);
      if (!found) return;
      assert(competitor.method->view == View::model ||
             space_.presolved().energy(found->bits) == found->energy);
      finds[worker] = space_.find_from(competitor.method->view, std::move(*found));
    } catch (const Interrupted&) {
      // The caller sees the stop for itself.
    } catch (const std::bad_alloc&) {
      out_of_memory = true;
    }
  });
  for (std::size_t worker = 0; worker < workers_; ++worker) {
    const std::optional<Find>& find = finds[worker];
    if (!find) continue;
    const bool is_independent = competitor.searches[worker]->was_independent();
    if (sink(find->given, competitor.method->name, is_independent)) ++competitor.statistics->finds;
    credit(competitor, *find, is_independent);
    if (component_best_) combine_components(competitor, find->of_qubo->bits, sink);
  }
  if (out_of_memory) throw std::bad_alloc();
}

void Portfolio::credit(Competitor& competitor, const Find& find, bool is_independent) {
  const Score standing = standing_of(find);
  competitor.has_delivered = true;
  // Every method can hand back the start or an elite solution, which says nothing about any of them.
  const bool beats_elite = !find.of_qubo || elite_.empty() || find.of_qubo->energy < elite_.best().energy;
  const bool is_own = (!start_ || standing != standing_of(*start_)) && (is_independent || beats_elite);
  if (is_own && (!competitor.best || standing < *competitor.best)) {
    competitor.best = standing;
    competitor.turns_to_best = competitor.turns;
  }
  if (find.of_qubo)
    elite_has_news_ |= elite_.offer(*find.of_qubo) && competitor.method->finds == Finds::recombined;
}

// A method that gains in one component is not behind for what it makes of the others.
void Portfolio::combine_components(Competitor& competitor, const Bits& bits, const Sink& sink) {
  if (!component_best_->absorb(bits) || component_best_->bits() == bits) return;
  const Find combined = space_.find_from(View::qubo, space_.presolved().evaluated(component_best_->bits()));
  credit(competitor, combined, true);
  MethodStatistics& statistics = statistics_.back();
  statistics.work += pass_work(space_.presolved());
  if (sink(combined.given, kRecombination, false)) ++statistics.finds;
}

void Portfolio::recombine_elite_if_due(const Sink& sink) {
  MethodStatistics& statistics = statistics_.back();
  const bool affordable = statistics.work < kEliteRecombinationShare * turns_ * turn_work_;
  const bool due = elite_has_news_ && affordable && elite_.size() > 1 && !space_.stop().requested();
  elite_has_news_ = false;
  if (!due) return;

  const MethodTimer timer(statistics);
  const Qubo& presolved = space_.presolved();
  std::vector<Bits> parents;
  for (const Solution& member : elite_.members()) parents.push_back(member.bits);
  const Solution child =
      presolved.evaluated(recombine(presolved, parents, 0, random_, statistics.work, space_.stop()));
  if (child.energy >= elite_.best().energy) return;
  if (sink(space_.find_from(View::qubo, child).given, kRecombination, false)) ++statistics.finds;
  elite_.offer(child);
}

}  // namespace kiln
