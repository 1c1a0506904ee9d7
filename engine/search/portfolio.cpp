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

// Beside the leader's share of 1, a method that is behind starts with the first of these. That halves over
// so many turns, as the evidence grows, but never falls below the last.
constexpr double kFirstTrailingShare = 0.3;
constexpr double kTurnsToHalveShare = 100;
constexpr double kLeastShare = 0.03;
// On a mix of constraints, which method is first to a good solution says less about which finds the best.
constexpr double kLeastShareOnGeneralModel = 0.15;

// A method that starts late waits until the leader has had this work, by when an easy problem is done.
constexpr Work kLateStartWork = 1e8;

constexpr std::size_t kPortfolioElite = 8;
// Recombining the elite runs on one thread, so it is held to this part of the effort.
constexpr double kEliteRecombinationShare = 0.05;

Work turn_work_for(const SearchSpace& space) {
  const Work least = std::min(kTurnWorkPerVariable * space.presolved().size(), kTurnWork);
  return std::max(space.is_general_model() ? kGeneralModelTurns * least : 0,
                  usual_turn_work(space.presolved()));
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
  return entry < search_methods().size() ? search_methods()[entry].name : kRecombination;
}

Portfolio::Portfolio(const SearchSpace& space, std::size_t workers, std::uint64_t seed,
                     std::span<const SearchMethod> methods)
    : space_(space),
      workers_(workers),
      random_(seed),
      turn_work_(turn_work_for(space)),
      statistics_(methods.size() + 1),
      elite_(kPortfolioElite) {
  for (std::size_t k = 0; k < methods.size(); ++k) {
    const Role role = space.settings().uses(methods[k].part) ? methods[k].role(space) : Role::absent;
    if (role != Role::absent) competitors_.push_back({&methods[k], role, &statistics_[k]});
    if (role == Role::starts_late) competitors_.back().virtual_time = kLateStartWork / turn_work_;
  }
  if (!space.model().empty() && !component_best_.emplace(space.presolved()).has_several())
    component_best_.reset();
}

bool Portfolio::warmed_up() const {
  return std::none_of(competitors_.begin(), competitors_.end(), std::mem_fn(&Competitor::is_opening));
}

void Portfolio::start_from(const Bits& bits) {
  assert(turns_ == 0);
  const Solution of_presolved = space_.restricted(bits);
  start_ = Find{of_presolved, space_.extended(of_presolved)};
  adopt(bits);
}

void Portfolio::adopt(const Bits& bits) { elite_has_news_ |= elite_.offer(space_.restricted(bits)); }

double Portfolio::share_of(const Competitor& competitor) const {
  const auto standing = [](const Competitor& c) { return std::pair(*c.best, c.turns_to_best); };
  const bool behind = std::any_of(competitors_.begin(), competitors_.end(), [&](const Competitor& other) {
    return other.best && (!competitor.best || standing(other) < standing(competitor));
  });
  if (!behind || competitor.role == Role::keeps_full_share) return 1;
  return std::max(space_.is_general_model() ? kLeastShareOnGeneralModel : kLeastShare,
                  kFirstTrailingShare / (1 + turns_ / kTurnsToHalveShare));
}

Portfolio::Competitor& Portfolio::next_competitor() {
  for (;;) {
    assert(!competitors_.empty());
    auto next = std::find_if(competitors_.begin(), competitors_.end(), std::mem_fn(&Competitor::is_opening));
    if (next == competitors_.end()) {
      next = std::min_element(
          competitors_.begin(), competitors_.end(),
          [](const Competitor& a, const Competitor& b) { return a.virtual_time < b.virtual_time; });
    }
    if (!next->searches.empty() || prepare(*next)) return *next;
    competitors_.erase(next);
  }
}

bool Portfolio::prepare(Competitor& competitor) {
  const MethodTimer timer(*competitor.statistics);
  const SearchFactory factory = competitor.method->prepare(space_);
  if (!factory) return false;
  const std::uint64_t seed = random_.next();
  std::vector<std::unique_ptr<Search>> searches(workers_);
  parallel_for(workers_, [&](std::size_t worker) {
    searches[worker] = factory(Random::derive(seed, worker));
    if (!start_) return;
    searches[worker]->start_from(competitor.method->view == View::presolved ? start_->of_presolved.bits
                                                                            : start_->as_read.bits);
  });
  competitor.searches = std::move(searches);
  return true;
}

void Portfolio::take_turn(std::optional<double> turns_left, const Sink& sink) {
  Competitor& competitor = next_competitor();
  double shares = 0;
  for (const Competitor& other : competitors_) shares += share_of(other);
  const double share = share_of(competitor) / shares;
  Budget budget{turn_work_, std::nullopt, space_.stop(), std::nullopt, &elite_};
  if (turns_left) budget.horizon = *turns_left * turn_work_ * share;
  if (const auto left = work_before_deadline(space_.stop(), turns_ * turn_work_))
    budget.deadline = *left * (warmed_up() ? share : 1);
  if (warmed_up()) competitor.virtual_time += 1 / share_of(competitor);
  ++competitor.turns;
  ++turns_;
  competitor.statistics->work += turn_work_ * static_cast<double>(workers_);
  const auto advance = [&](Search& search, std::size_t worker) {
    Budget own = budget;
    own.worker = worker;
    return search.advance(own);
  };
  run_workers(competitor, advance, sink);
  if (competitor.method->finds == Finds::recombined && space_.suits_recombination())
    recombine_elite_if_due(sink);
}

void Portfolio::salvage(const Sink& sink) {
  for (Competitor& competitor : competitors_) {
    const Qubo& problem = competitor.method->view == View::presolved ? space_.presolved() : space_.original();
    const auto unfinished = [&](Search& search, std::size_t /*worker*/) {
      std::optional<Bits> bits = search.salvage();
      return bits ? std::optional(problem.evaluated(std::move(*bits))) : std::nullopt;
    };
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
      if (competitor.method->view == View::original && &space_.presolved() != &space_.original())
        found = space_.restricted(found->bits);
      assert(space_.presolved().energy(found->bits) == found->energy);
      finds[worker] = Find{*found, space_.extended(*found), competitor.searches[worker]->was_independent()};
    } catch (const Interrupted&) {
      // The caller sees the stop for itself.
    } catch (const std::bad_alloc&) {
      out_of_memory = true;
    }
  });
  for (const std::optional<Find>& find : finds) {
    if (!find) continue;
    if (sink(find->as_read, competitor.method->name, find->is_independent)) ++competitor.statistics->finds;
    credit(competitor, *find);
    if (component_best_) combine_components(competitor, find->of_presolved.bits, sink);
  }
  if (out_of_memory) throw std::bad_alloc();
}

void Portfolio::credit(Competitor& competitor, const Find& find) {
  const Energy energy = find.of_presolved.energy;
  competitor.has_delivered = true;
  // Every method can hand back the start or an elite solution, which says nothing about any of them.
  const bool is_own = (!start_ || energy != start_->of_presolved.energy) &&
                      (find.is_independent || elite_.empty() || energy < elite_.best().energy);
  if (is_own && (!competitor.best || energy < *competitor.best)) {
    competitor.best = energy;
    competitor.turns_to_best = competitor.turns;
  }
  elite_has_news_ |= elite_.offer(find.of_presolved) && competitor.method->finds == Finds::recombined;
}

// A method that gains in one component is not behind for what it makes of the others.
void Portfolio::combine_components(Competitor& competitor, const Bits& bits, const Sink& sink) {
  if (!component_best_->absorb(bits) || component_best_->bits() == bits) return;
  const Solution of_presolved = space_.presolved().evaluated(component_best_->bits());
  const Find combined{of_presolved, space_.extended(of_presolved), true};
  credit(competitor, combined);
  MethodStatistics& statistics = statistics_.back();
  statistics.work += pass_work(space_.presolved());
  if (sink(combined.as_read, kRecombination, false)) ++statistics.finds;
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
  if (sink(space_.extended(child), kRecombination, false)) ++statistics.finds;
  elite_.offer(child);
}

}  // namespace kiln
