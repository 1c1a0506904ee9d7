#include "engine/search/portfolio.hpp"

#include <algorithm>

#include "engine/model/parallel.hpp"
#include "engine/search/annealing.hpp"
#include "engine/search/feasible_walk.hpp"
#include "engine/search/tabu.hpp"
#include "engine/search/whole_weights.hpp"

namespace kiln {
namespace {

// A turn must dwarf the cost of evaluating a solution and of waking the threads.
Work turn_work_for(const Qubo& core) {
  const auto terms = static_cast<double>(core.size() + core.coupler_count());
  return std::max(std::min(4e3 * core.size(), 1e6), 16 * terms);
}

// Where doubles lose whole units, presolve is as good a guide as the search but no proof.
Presolved presolve_soundly(const Qubo& qubo, const Stop& stop) {
  Presolved presolved(qubo, stop);
  return qubo.outgrows_doubles() && presolved.core().size() <= kLargestExactSize ? Presolved(qubo)
                                                                                 : std::move(presolved);
}

}  // namespace

Portfolio::Portfolio(const Qubo& qubo, const SearchSettings& settings, std::size_t workers,
                     std::uint64_t seed, const Stop& stop)
    : qubo_(qubo),
      whole_weights_(in_whole_weights(qubo)),
      searched_(whole_weights_ ? *whole_weights_ : qubo),
      stop_(stop),
      presolved_(settings.methods.presolve ? presolve_soundly(searched_, stop) : Presolved(searched_)),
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
    style.resample = methods.resampling;
    style.recombine = methods.recombination && !dense;
    arms_.push_back(
        {name, [this, &core, style] { return lane_annealing(core, style, stop_); }, opens, style.recombine});
  };

  if (!methods.annealing || (methods.tabu && core.size() <= 50'000)) {
    arms_.push_back({"tabu", [&core, settings] { return iterated_tabu(core, settings.tenure); }, tabu_first});
  }
  // Past this degree a sweep of all lanes takes as long as a whole tabu run.
  if (methods.annealing && (arms_.empty() || !dense || core.mean_degree() < 400)) {
    add_annealing("annealing", {}, !tabu_first || arms_.empty());
    // On sparse problems annealing starts slowly and ends ahead, so it is never starved there.
    if (!tabu_first) arms_.back().least_share = 1;

    if (methods.clusters && !dense) add_annealing("cluster annealing", {.move_clusters = true}, false);
  }

  if (methods.structure) {
    // Folding would disguise the penalties, so they are sought in the problem as given.
    arms_.push_back({"feasible moves", [this] { return feasible_annealing(searched_, stop_); }, true,
                     methods.recombination && !dense, true});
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
  elite_changed_ |= elite_.offer(presolved_.core().evaluated(presolved_.restrict(bits)));
}

double Portfolio::share_of(const Arm& arm) const {
  const bool beaten = std::any_of(arms_.begin(), arms_.end(), [&](const Arm& other) {
    return other.best && (!arm.best || std::pair(*other.best, other.turns_to_best) <
                                           std::pair(*arm.best, arm.turns_to_best));
  });
  return beaten ? std::max(arm.least_share, 0.3 / (1 + turns_ / 100)) : 1;
}

Portfolio::Arm& Portfolio::next_arm() {
  for (;;) {
    auto arm = std::find_if(arms_.begin(), arms_.end(), [](const Arm& a) { return a.opens && !a.best; });
    if (arm == arms_.end()) {
      arm = std::min_element(arms_.begin(), arms_.end(),
                             [](const Arm& a, const Arm& b) { return a.wait < b.wait; });
    }
    if (!arm->searches.empty()) return *arm;
    if (const SearchFactory factory = arm->prepare()) {
      const std::uint64_t seed = random_.next();
      arm->searches.resize(workers_);
      parallel_for(workers_, [&](std::size_t worker) {
        arm->searches[worker] = factory(Random::derive(seed, worker));
      });
      if (!elite_.empty() && !arm->on_original && turns_ == 0)
        arm->searches.front()->start_from(elite_.best().bits);
      return *arm;
    }
    arms_.erase(arm);
  }
}

Solution Portfolio::extended(const Solution& solution) const {
  return presolved_.changed() || whole_weights_ ? qubo_.evaluated(presolved_.extend(solution.bits))
                                                : solution;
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
    if (arm.on_original && presolved_.changed())
      found = presolved_.core().evaluated(presolved_.restrict(found->bits));
    finds[worker] = Find{*found, extended(*found)};
  });

  for (std::optional<Find>& find : finds) {
    if (!find) continue;
    sink(find->whole, arm.name);
    if (!arm.best || find->core.energy < *arm.best) {
      arm.best = find->core.energy;
      arm.turns_to_best = arm.turns;
    }
    elite_changed_ |= elite_.offer(find->core) && arm.recombines;
  }
  // This runs on one thread, so it is held to a small part of the effort.
  const bool affordable = recombination_work_ < 0.05 * turns_ * turn_work_;
  if (arm.recombines && std::exchange(elite_changed_, false) && affordable && elite_.members().size() > 1 &&
      !stop_.requested())
    recombine_elite(sink);
}

void Portfolio::salvage(const Sink& sink) {
  for (Arm& arm : arms_) {
    if (arm.searches.empty() || share_of(arm) < 1) continue;
    std::vector<std::optional<Bits>> rests(arm.searches.size());
    parallel_for(rests.size(), [&](std::size_t worker) { rests[worker] = arm.searches[worker]->salvage(); });
    for (const std::optional<Bits>& bits : rests) {
      if (bits) sink(qubo_.evaluated(presolved_.extend(*bits)), arm.name);
    }
  }
}

void Portfolio::recombine_elite(const Sink& sink) {
  const Qubo& core = presolved_.core();
  std::vector<Bits> parents;
  for (const Solution& member : elite_.members()) parents.push_back(member.bits);

  const Solution child = core.evaluated(recombine(core, parents, 0, random_, recombination_work_, stop_));
  if (child.energy >= elite_.best().energy) return;
  sink(extended(child), "recombination");
  elite_.offer(child);
}

}  // namespace kiln
