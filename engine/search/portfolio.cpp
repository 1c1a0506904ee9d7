#include "engine/search/portfolio.hpp"

#include <algorithm>

#include "engine/model/parallel.hpp"
#include "engine/search/annealing.hpp"
#include "engine/search/feasible_walk.hpp"
#include "engine/search/tabu.hpp"

namespace kiln {
namespace {

// A turn must dwarf the cost of evaluating a solution and of waking the threads.
Work turn_work_for(const Qubo& core) {
  const auto terms = static_cast<double>(core.size() + core.coupler_count());
  return std::max(std::min(5e3 * core.size(), 1e6), 20 * terms);
}

}  // namespace

Portfolio::Portfolio(const Qubo& qubo, const SearchSettings& settings, std::size_t workers, std::uint64_t seed, const Stop& stop)
    : qubo_(qubo),
      stop_(stop),
      presolved_(settings.methods.presolve && !qubo.outgrows_doubles() ? Presolved(qubo, stop) : Presolved(qubo)),
      workers_(workers),
      random_(seed),
      turn_work_(turn_work_for(presolved_.core())) {
  choose_methods(settings);
}

void Portfolio::choose_methods(const SearchSettings& settings) {
  const Qubo& core = presolved_.core();
  const Methods methods = settings.methods;
  const bool dense = core.size() < 40 * core.mean_degree() && core.mean_degree() > 60;
  const bool tabu_first = !methods.annealing || dense || core.size() < 300;
  const auto add_annealing = [&](std::string_view name, AnnealingStyle style, bool opens) {
    style.recombine = methods.recombination && !dense;
    arms_.push_back({name, [this, &core, style] { return lane_annealing(core, style, stop_); }, opens, style.recombine});
  };

  if (!methods.annealing || (methods.tabu && core.size() <= 50'000)) {
    arms_.push_back({"tabu", [&core, settings] { return iterated_tabu(core, settings.tenure); }, tabu_first});
  }
  if (methods.annealing) {
    add_annealing("annealing", {}, !tabu_first || arms_.empty());
    if (methods.resampling) add_annealing("population annealing", {.resample = true}, false);
    if (methods.clusters && !dense) add_annealing("cluster annealing", {.move_clusters = true}, false);
  }
  if (methods.structure) {
    // Folding would disguise the penalties, so they are sought in the problem as given.
    arms_.push_back({"feasible moves", [this] { return feasible_annealing(qubo_, stop_); }, true, methods.recombination && !dense, true});
  }
}

std::optional<Bits> Portfolio::optimum() const {
  if (presolved_.core().size() > 0) return std::nullopt;
  return presolved_.extend({});
}

bool Portfolio::warmed_up() const {
  return std::all_of(arms_.begin(), arms_.end(), [](const Arm& arm) { return !arm.opens || arm.best; });
}

void Portfolio::adopt(const Bits& bits) {
  Solution solution = presolved_.core().evaluated(presolved_.restrict(bits));
  if (!best_ || solution.energy < best_->energy) best_ = std::move(solution);
}

double Portfolio::share_of(const Arm& arm) const {
  const bool beaten = std::any_of(arms_.begin(), arms_.end(), [&](const Arm& other) {
    return other.best && (!arm.best || std::pair(*other.best, other.turns_to_best) < std::pair(*arm.best, arm.turns_to_best));
  });
  return beaten ? std::max(0.03, 0.3 / (1 + turns_ / 100)) : 1;
}

Portfolio::Arm& Portfolio::next_arm() {
  for (;;) {
    auto arm = std::find_if(arms_.begin(), arms_.end(), [](const Arm& a) { return a.opens && !a.best; });
    if (arm == arms_.end()) {
      arm = std::min_element(arms_.begin(), arms_.end(), [](const Arm& a, const Arm& b) { return a.wait < b.wait; });
    }
    if (!arm->searches.empty()) return *arm;
    if (const SearchFactory factory = arm->prepare()) {
      const std::uint64_t seed = random_.next();
      arm->searches.resize(workers_);
      parallel_for(workers_, [&](std::size_t worker) { arm->searches[worker] = factory(Random::derive(seed, worker)); });
      if (best_ && !arm->on_original && turns_ == 0) arm->searches.front()->start_from(best_->bits);
      return *arm;
    }
    arms_.erase(arm);
  }
}

Solution Portfolio::extended(const Solution& solution) const {
  return presolved_.changed() ? qubo_.evaluated(presolved_.extend(solution.bits)) : solution;
}

void Portfolio::take_turn(std::optional<double> turns_left, const Sink& sink) {
  Arm& arm = next_arm();
  Budget budget{turn_work_, std::nullopt, stop_};
  if (turns_left) {
    double shares = 0;
    for (const Arm& other : arms_) shares += share_of(other);
    budget.horizon = *turns_left * turn_work_ * share_of(arm) / shares;
  }
  if (warmed_up()) arm.wait += 1 / share_of(arm);
  ++arm.turns;
  ++turns_;

  struct Find {
    Solution core;
    Solution whole;
  };
  std::vector<std::optional<Find>> finds(workers_);
  parallel_for(workers_, [&](std::size_t worker) {
    std::optional<Solution> found;
    try {
      found = arm.searches[worker]->advance(budget);
    } catch (const Interrupted&) {
      return;  // Another worker may have finished something.
    }
    if (!found) return;
    if (arm.on_original && presolved_.changed()) found = presolved_.core().evaluated(presolved_.restrict(found->bits));
    finds[worker] = Find{*found, extended(*found)};
  });

  std::vector<Bits> parents;
  if (best_) parents.push_back(best_->bits);
  for (std::optional<Find>& find : finds) {
    if (!find) continue;
    sink(find->whole, arm.name);
    if (!arm.best || find->core.energy < *arm.best) {
      arm.best = find->core.energy;
      arm.turns_to_best = arm.turns;
    }
    parents.push_back(find->core.bits);
    if (best_ && best_->energy < find->core.energy) continue;
    best_ = std::move(find->core);
    std::swap(parents.front(), parents.back());
  }
  if (arm.recombines && parents.size() > 1) recombine_with_best(std::move(parents), sink);
}

void Portfolio::recombine_with_best(std::vector<Bits> parents, const Sink& sink) {
  constexpr std::size_t kMostParents = 5;
  const Qubo& core = presolved_.core();
  parents.resize(std::min(parents.size(), kMostParents));
  Work ignored = 0;
  Solution child = core.evaluated(recombine(core, parents, random_, ignored, stop_));
  if (child.energy < best_->energy) sink(extended(child), "recombination");
  if (child.energy <= best_->energy) best_ = std::move(child);
}

}  // namespace kiln
