#include "engine/search/portfolio.hpp"

#include <algorithm>
#include <cassert>

#include "engine/exact/maxcut/relaxations.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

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

// Among so many workers, one overruns its turns in nearly every round, so the leader's turns must even that
// out. With fewer, unequal cores cost more, and the turns of the other methods are left to the thread that is
// ahead.
constexpr std::size_t kWorkersToEvenOut = 5;

constexpr std::size_t kPortfolioElite = 8;
// Recombining the elite is a task for one worker, and is held to this part of one worker's effort.
constexpr double kEliteRecombinationShare = 0.05;

// That of a later turn in a round is nearer to the end of the run.
Budget budget_of_turn(Budget first, std::size_t worker, std::uint64_t turn) {
  const Work spent = static_cast<double>(turn) * first.work;
  first.worker = worker;
  if (first.horizon) *first.horizon -= spent;
  if (first.deadline) *first.deadline -= spent;
  return first;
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

std::string_view method_name(std::size_t entry) {
  constexpr std::string_view kOthers[] = {kRecombination, kNeighbourhoodSearch, kBranchAndCut,
                                          maxcut::kRelaxationNames[0], maxcut::kRelaxationNames[1]};
  return entry < search_methods().size() ? search_methods()[entry].name
                                         : kOthers[entry - search_methods().size()];
}

Portfolio::Portfolio(const Views& views, std::size_t workers, std::uint64_t seed,
                     std::span<const SearchMethod> methods)
    : views_(views),
      methods_(methods),
      workers_(workers),
      random_(seed),
      statistics_(methods.size() + 1),
      workload_(workers),
      elite_(kPortfolioElite) {
  for (const View view : {View::model, View::qubo}) {
    if (views.has(view)) add_methods(view);
  }
}

void Portfolio::add_methods(View view) {
  turn_work_ = turn_work_for(views_);
  for (std::size_t k = 0; k < methods_.size(); ++k) {
    const SearchMethod& method = methods_[k];
    const Role role =
        method.view == view && method.is_enabled(views_.settings()) ? method.role(views_) : Role::absent;
    if (role == Role::absent) continue;
    competitors_.push_back(
        {&method, role, &statistics_[k], role == Role::starts_late ? kLateStartWork / turn_work_ : 0});
  }
  if (view == View::qubo && views_.has_penalties() &&
      !component_best_.emplace(views_.presolved()).has_several())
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
  start_ = views_.is_model_given() ? Find{given, std::nullopt}
                                   : views_.find_from(View::qubo, views_.in_view(View::qubo, given));
  adopt(given);
}

void Portfolio::adopt(const Solution& given) {
  if (views_.has(View::qubo)) elite_has_news_ |= elite_.offer(views_.in_view(View::qubo, given));
}

// The searches of a given QUBO see its weights in whole steps, in which ties are ties.
Score Portfolio::standing_of(const Find& find) const {
  return views_.is_model_given() ? find.given.score() : find.of_qubo->score();
}

bool Portfolio::is_behind(const Competitor& competitor) const {
  const auto is_beaten_by = [&](const Record& record) {
    return competitor.records.empty() ||
           (record < competitor.records.back() &&
            (competitor.role != Role::races || record.turns <= competitor.turns));
  };
  return std::any_of(competitors_.begin(), competitors_.end(), [&](const Competitor& other) {
    return std::any_of(other.records.rbegin(), other.records.rend(), is_beaten_by);
  });
}

double Portfolio::share_of(const Competitor& competitor) const {
  const bool behind = is_behind(competitor);
  if (competitor.role == Role::seeks_feasibility) {
    if (!has_incumbent_) return std::min(1 + turns_ / kTurnsToHalveShare, kLargestFeasibilityShare);
    return behind ? kLeastShare : views_.is_model_given() ? kFirstTrailingShare : 1;
  }
  if (!behind || competitor.role == Role::keeps_full_share) return 1;
  // A given model's QUBO is a detour, which seldom catches up.
  const bool may_catch_up =
      views_.needs_general_search() && !(views_.is_model_given() && competitor.method->view == View::qubo);
  return std::max(may_catch_up ? kLeastShareOnGeneralModel : kLeastShare,
                  kFirstTrailingShare / (1 + turns_ / kTurnsToHalveShare));
}

std::vector<Portfolio::Competitor>::iterator Portfolio::next_in_line() {
  const auto with_least = [&](auto key) {
    return std::min_element(competitors_.begin(), competitors_.end(),
                            [&](const Competitor& a, const Competitor& b) { return key(a) < key(b); });
  };
  if (has_opened()) return with_least([](const Competitor& c) { return c.virtual_time; });
  if (!views_.is_model_given()) return with_least([](const Competitor& c) { return !c.is_opening(); });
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
  const SearchFactory factory = competitor.method->prepare(views_);
  if (!factory) return false;
  const std::uint64_t seed = random_.next();
  const std::optional<Solution> start =
      start_ ? std::optional(views_.in_view(competitor.method->view, start_->given)) : std::nullopt;
  std::vector<std::unique_ptr<Search>> searches(workers_);
  parallel_for(workers_, [&](std::size_t worker) {
    searches[worker] = factory(Random::derive(seed, worker));
    if (start) searches[worker]->start_from(*start);
  });
  competitor.searches = std::move(searches);
  return true;
}

// The searches of a model keep in step with the exact methods, one turn at a time.
double Portfolio::turns_of_leader() const {
  if (workers_ == 1 || views_.has(View::model) || views_.settings().proves || !has_opened()) return 0;
  return round_length_.turns_after(turns_, turn_work_);
}

// Methods take turns as they would one by one, until the virtual time has advanced by the leader's turns.
std::vector<Portfolio::Turns> Portfolio::plan_round(std::uint64_t most_turns) {
  std::vector<Turns> plan;
  if (next_competitor() == nullptr) return plan;
  const double end = next_in_line()->virtual_time + turns_of_leader();
  for (std::uint64_t planned = 0; planned < most_turns; ++planned) {
    Competitor& next = *next_in_line();
    // Preparing a method may drop it from the list, so that is left to the start of a round.
    if (planned > 0 && (next.virtual_time + 1 > end || next.searches.empty())) break;
    if (has_opened()) next.virtual_time += 1 / share_of(next);
    auto entry =
        std::find_if(plan.begin(), plan.end(), [&](const Turns& turns) { return turns.competitor == &next; });
    if (entry == plan.end()) entry = plan.insert(entry, {&next, 0});
    ++entry->count;
  }
  std::stable_sort(plan.begin(), plan.end(),
                   [](const Turns& a, const Turns& b) { return a.count > b.count; });
  return plan;
}

Budget Portfolio::budget_for(const Competitor& competitor, std::optional<Energy> incumbent,
                             std::optional<double> turns_left) const {
  double shares = 0;
  for (const Competitor& other : competitors_) shares += share_of(other);
  const double share = share_of(competitor) / shares;
  Budget budget{turn_work_, std::nullopt, views_.stop(), std::nullopt, &elite_};
  budget.incumbent = incumbent;
  if (turns_left) budget.horizon = *turns_left * turn_work_ * share;
  if (const auto left = work_before_deadline(views_.stop(), turns_ * turn_work_))
    budget.deadline = *left * (has_opened() ? share : 1);
  if (competitor.best_of_qubo) budget.methods_best = &*competitor.best_of_qubo;
  return budget;
}

std::uint64_t Portfolio::take_turns(std::optional<Energy> incumbent, std::optional<double> turns_left,
                                    std::uint64_t most_turns, const Sink& sink) {
  has_incumbent_ = incumbent.has_value();
  if (turns_left) most_turns = std::min(most_turns, RoundLength::most_turns(*turns_left));
  const std::vector<Turns> plan = plan_round(most_turns);
  if (plan.empty()) return 1;
  std::vector<Budget> budgets;
  budgets.reserve(plan.size());
  for (const Turns& turns : plan) budgets.push_back(budget_for(*turns.competitor, incumbent, turns_left));
  std::uint64_t total = 0;
  for (const auto [competitor, count] : plan) {
    total += count;
    competitor->turns += static_cast<double>(count);
    competitor->statistics->work += static_cast<double>(count * workers_) * turn_work_;
  }
  turns_ += static_cast<double>(total);
  play_round(plan, budgets, sink);
  return total;
}

void Portfolio::play_round(std::span<const Turns> plan, std::span<const Budget> budgets, const Sink& sink) {
  Round round(views_, turn_work_);
  for (std::size_t k = 0; k < plan.size(); ++k) {
    for (std::size_t worker = 0; worker < workers_; ++worker) {
      Search& search = *plan[k].competitor->searches[worker];
      const auto advance = [&search, &first = budgets[k], worker](std::uint64_t turn) {
        return search.advance(budget_of_turn(first, worker, turn));
      };
      Round::Task task{advance, plan[k].count, plan[k].competitor->method->view, &search};
      if (k > 0 && workers_ >= kWorkersToEvenOut) {
        round.add_before(worker, std::move(task));
      } else {
        round.add(std::move(task));
      }
    }
  }
  Work recombination_work = 0;
  const bool recombines = is_elite_recombination_due();
  if (recombines)
    round.add({[&](std::uint64_t /*turn*/) { return recombined_elite(recombination_work); }, 1, View::qubo,
               nullptr});
  round.run(workers_);

  const std::span<const Round::Task> tasks = round.tasks();
  std::vector<Work> works = round.works();
  if (recombines) works.back() = recombination_work;
  round_length_.note_wait(workload_.add_step(works) / turn_work_);
  for (std::size_t k = 0; k < plan.size(); ++k)
    collect(*plan[k].competitor, tasks.subspan(k * workers_, workers_), sink);
  if (recombines) {
    MethodStatistics& statistics = statistics_.back();
    statistics.add({recombination_work, tasks.back().seconds});
    for (const Round::Delivery& child : tasks.back().deliveries) {
      if (sink(child.find.given, kRecombination, false)) ++statistics.finds;
      elite_.offer(*child.find.of_qubo);
    }
  }
  if (round.ran_out_of_memory()) throw std::bad_alloc();
}

void Portfolio::salvage(const Sink& sink) {
  for (Competitor& competitor : competitors_) {
    Round round(views_, turn_work_);
    for (const auto& search : competitor.searches)
      round.add({[&search](std::uint64_t /*turn*/) { return search->salvage(); }, 1, competitor.method->view,
                 search.get()});
    round.run(workers_);
    collect(competitor, round.tasks(), sink);
    if (round.ran_out_of_memory()) throw std::bad_alloc();
  }
}

void Portfolio::collect(Competitor& competitor, std::span<const Round::Task> tasks, const Sink& sink) {
  const MethodTimer timer(*competitor.statistics);
  for (const Round::Task& task : tasks) {
    competitor.statistics->seconds += task.seconds;
    for (const auto& [find, is_independent] : task.deliveries) {
      if (sink(find.given, competitor.method->name, is_independent)) ++competitor.statistics->finds;
      credit(competitor, find, is_independent);
      if (component_best_) combine_components(competitor, find.of_qubo->bits, sink);
    }
    if (const Bound bound = task.search->bound(); bound > bound_.value)
      bound_ = {bound, std::string(competitor.method->name)};
  }
}

void Portfolio::credit(Competitor& competitor, const Find& find, bool is_independent) {
  const Score standing = standing_of(find);
  competitor.has_delivered = true;
  // Every method can hand back the start or an elite solution, which says nothing about any of them.
  const bool beats_elite = !find.of_qubo || elite_.empty() || find.of_qubo->energy < elite_.best().energy;
  const bool races = competitor.role == Role::races;
  const bool is_own =
      (!start_ || standing != standing_of(*start_)) && (is_independent || beats_elite || races);
  if (is_own && (competitor.records.empty() || standing < competitor.records.back().score)) {
    // Only a method that races is compared with earlier records.
    if (!views_.has(View::qubo) || views_.has_penalties()) competitor.records.clear();
    competitor.records.push_back({standing, competitor.turns});
    if (races) competitor.best_of_qubo = find.of_qubo;
  }
  if (find.of_qubo)
    elite_has_news_ |= elite_.offer(*find.of_qubo) && competitor.method->finds == Finds::recombined;
}

// A method that gains in one component is not behind for what it makes of the others.
void Portfolio::combine_components(Competitor& competitor, const Bits& bits, const Sink& sink) {
  if (!component_best_->absorb(bits) || component_best_->bits() == bits) return;
  const Find combined = views_.find_from(View::qubo, views_.presolved().evaluated(component_best_->bits()));
  credit(competitor, combined, true);
  MethodStatistics& statistics = statistics_.back();
  statistics.work += pass_work(views_.presolved());
  if (sink(combined.given, kRecombination, false)) ++statistics.finds;
}

bool Portfolio::is_elite_recombination_due() {
  const bool is_affordable = statistics_.back().work < kEliteRecombinationShare * turns_ * turn_work_;
  return std::exchange(elite_has_news_, false) && is_affordable && elite_.size() > 1 &&
         views_.suits_recombination();
}

std::optional<Solution> Portfolio::recombined_elite(Work& work) {
  const Qubo& presolved = views_.presolved();
  std::vector<Bits> parents;
  for (const Solution& member : elite_.members()) parents.push_back(member.bits);
  Solution child = presolved.evaluated(
      recombine(presolved, parents, {temperatures_for(views_)}, random_, work, views_.stop()));
  return child.energy < elite_.best().energy ? std::optional(std::move(child)) : std::nullopt;
}

}  // namespace kiln
