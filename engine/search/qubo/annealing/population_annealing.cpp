#include "engine/search/qubo/annealing/population_annealing.hpp"

#include "engine/qubo/descent.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/qubo/annealing/population_run.hpp"
#include "engine/search/qubo/recombination/recent_results.hpp"
#include "engine/search/qubo/restart_policy.hpp"
#include "engine/search/qubo/tabu/iterated_tabu.hpp"

namespace kiln {
namespace {

// From this mean degree on, a sweep of all lanes of a dense problem takes as long as a whole tabu run.
constexpr double kMostAnnealedDegree = 400;

constexpr double kFirstPopulationSweeps = 40;
// A longer run settles more surely in the widest valley, which need not be the deepest. So runs grow quickly
// only while that brings records.
constexpr double kGrowthWithoutRecord = 1.15;
// No setting suits every problem, so each run draws its own, up to these factors from the usual.
constexpr double kSelectionSpread = 1.6;
constexpr double kHeatSpread = 1.12;
// The most children that follow a run without a record; see RestartPolicy.
constexpr std::size_t kChildrenOfAnnealing = 6;
// A reheat starts at a point of the way down within this range.
constexpr double kEarliestPopulationReheat = 0.1;
constexpr double kLatestPopulationReheat = 0.5;
// A child of two parents is partly random already, and starts within this range.
constexpr double kEarliestPopulationChild = 0.45;
constexpr double kLatestPopulationChild = 0.7;
// Children cool this many times as fast as runs from random bits.
constexpr double kPaceOfChildren = 2;
// A solution that was given must not be forgotten, and so is reheated only to this point.
constexpr double kReheatOfStart = 0.65;

// Recombination may add this share to the work of a run without selection, whose replicas all differ.
constexpr double kRecombinationShare = 0.2;
// Above this size, a contraction takes so long that it should have few parents.
constexpr Variable kLargestWithManyParents = 500'000;
constexpr std::size_t kFewParents = 3;

class PopulationAnnealing final : public Search {
 public:
  PopulationAnnealing(const Views& views, std::shared_ptr<const PopulationModel> model, std::uint64_t seed)
      : views_(views),
        qubo_(views.presolved()),
        model_(std::move(model)),
        random_(seed),
        run_(*model_, random_.next()),
        series_(kFirstPopulationSweeps * model_->sweep_work()),
        recent_(views, kParentsPerContraction) {}

  void start_from(const Solution& elite) override {
    start_ = elite;
    const Parents parents{elite.bits, elite.bits};
    run_.begin({&parents, 1});
    series_.restart(kReheatOfStart);
    restarts_.begin_reheat();
    is_cooling_ = true;
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    credit_ += budget.work;
    if (credit_ <= 0) return std::nullopt;
    series_.plan(budget, finishing_work_);
    if (!is_cooling_) begin_run(budget);
    while (credit_ > 0) {
      budget.stop.check();
      const double pace = restarts_.is_child() ? kPaceOfChildren : 1;
      const Work work = run_.cool(series_.progress(), series_.length() / pace);
      credit_ -= work;
      series_.spend(pace * work);
      if (series_.finished()) return finish_run(budget);
    }
    return std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    if (!is_cooling_) return std::nullopt;
    Work work = 0;
    return no_worse_than_start(run_.freeze(1, work).front());
  }

 private:
  double drawn_within(double spread) { return std::pow(spread, 2 * random_.uniform() - 1); }

  // With local temperatures it races the other methods, and so builds on its own solutions alone.
  [[nodiscard]] const Solution* best_known(const Snapshot& snapshot) const {
    return model_->shares_temperature() ? snapshot.best_of_qubo : snapshot.methods_best;
  }

  // Selection spends the diversity on which recombination lives. Local temperatures have genetic
  // renormalization beside them for that, so only runs at a shared temperature try both.
  bool draw_whether_to_select() {
    if (!views_.settings().uses(kResampling)) return false;
    return !model_->shares_temperature() || !views_.suits_recombination() ||
           (!views_.is_huge() && random_.coin());
  }

  void begin_run(const Budget& budget) {
    const Parents* parents = restarts_.begin_run(best_known(budget.snapshot), random_);
    if (parents != nullptr) {
      series_.restart(parents->first == parents->second
                          ? std::lerp(kEarliestPopulationReheat, kLatestPopulationReheat, random_.uniform())
                          : std::lerp(kEarliestPopulationChild, kLatestPopulationChild, random_.uniform()));
    }
    selects_ = draw_whether_to_select();
    run_.begin({parents, selects_ ? drawn_within(kSelectionSpread) : 0, drawn_within(kHeatSpread)});
    is_cooling_ = true;
  }

  [[nodiscard]] Solution no_worse_than_start(Bits bits) const {
    Solution result = qubo_.evaluated(std::move(bits));
    return start_ && start_->energy < result.energy ? *start_ : result;
  }

  // Replicas differ in small regions, of which recombination keeps the best.
  Bits recombined_replicas(Work& work, const Stop& stop) {
    const bool takes_all = !selects_ && !views_.is_huge();
    const std::vector<Bits> replicas = run_.freeze(!views_.suits_recombination() ? 1
                                                   : takes_all                   ? kLanes
                                                                                 : 1 + kParentsPerContraction,
                                                   work);
    RecombinationSettings settings{temperatures_for(views_),
                                   takes_all ? kRecombinationShare * series_.length() : 0};
    if (qubo_.size() > kLargestWithManyParents) settings = {settings.temperatures, kInfinity, kFewParents};
    return recombine(qubo_, replicas, settings, random_, work, stop);
  }

  Solution finish_run(const Budget& budget) {
    Work work = pass_work(qubo_);
    Solution result =
        no_worse_than_start(descend(qubo_, recombined_replicas(work, budget.stop), budget.stop));
    is_independent_ = !restarts_.is_child();
    is_cooling_ = false;
    start_.reset();
    restarts_.end_run(result.bits, result.energy.value());
    set_next_length(result.energy);
    if (const Solution* best = best_known(budget.snapshot); best != nullptr && views_.suits_recombination()) {
      recent_.add(result.bits);
      if (auto better = recent_.improve(result, *best, random_, work, budget.stop)) {
        result = std::move(*better);
        is_independent_ = false;
      }
    }
    finishing_work_ = work;
    credit_ -= work;
    return result;
  }

  void set_next_length(Energy reached) {
    if (restarts_.is_child()) return series_.restart();
    const Work length = series_.length();
    series_.next_run(reached);
    if (!restarts_.was_record()) series_.set_length(kGrowthWithoutRecord * length);
  }

  const Views& views_;
  const Qubo& qubo_;
  std::shared_ptr<const PopulationModel> model_;
  Random random_;
  PopulationRun run_;
  Cooling series_;
  RestartPolicy restarts_{kChildrenOfAnnealing};
  RecentResults recent_;
  Work finishing_work_ = 0;  // Of the last run.
  bool is_cooling_ = false;
  bool selects_ = true;
  std::optional<Solution> start_;
};

SearchFactory population_annealing(const Views& views, PopulationModel::Purpose purpose) {
  return copies_of<PopulationAnnealing>(
      views, std::make_shared<const PopulationModel>(views.presolved(), purpose, views.stop()));
}

}  // namespace

Role annealing_role(const Views& views) {
  const Role tabu = views.settings().uses(kTabu) ? tabu_role(views) : Role::absent;
  if (tabu != Role::absent && views.is_dense()) {
    if (views.presolved().mean_degree() >= kMostAnnealedDegree) return Role::absent;
    // Tabu search solves an easy problem in less time than the tables of the replicas take to build.
    return views.has_penalties() ? Role::starts_after_opening : Role::starts_late;
  }
  if (tabu == Role::starts_in_opening) return Role::starts_after_opening;
  if (views.suits_local_temperatures()) return Role::races;
  return views.is_mostly_plain() ? Role::keeps_full_share : Role::starts_in_opening;
}

SearchFactory annealing(const Views& views) {
  return views.suits_local_temperatures() ? population_annealing(views, PopulationModel::Purpose::selection)
                                          : metropolis_annealing(views);
}

Role metropolis_role(const Views& views) {
  return views.suits_local_temperatures() && annealing_role(views) != Role::absent ? Role::starts_late
                                                                                   : Role::absent;
}

SearchFactory metropolis_annealing(const Views& views) {
  return population_annealing(views, PopulationModel::Purpose::shared_temperature);
}

}  // namespace kiln
