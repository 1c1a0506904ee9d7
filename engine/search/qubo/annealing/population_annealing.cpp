#include "engine/search/qubo/annealing/population_annealing.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/qubo/annealing/population_run.hpp"
#include "engine/search/qubo/recombination/recent_results.hpp"
#include "engine/search/qubo/restart_policy.hpp"

namespace kiln {
namespace {

constexpr double kFirstPopulationSweeps = 40;
// A longer run settles more surely in the widest valley, which need not be the deepest. So runs grow quickly
// only while that brings records.
constexpr double kGrowthWithoutRecord = 1.15;
// No setting suits every problem, so each run draws its own, up to these factors from the usual.
constexpr double kSelectionSpread = 1.6;
constexpr double kHeatSpread = 1.15;
// The best solution is reheated to a point of the way down within this range. One that was given must not be
// forgotten, and so gets less heat.
constexpr double kEarliestPopulationReheat = 0.1;
constexpr double kLatestPopulationReheat = 0.5;
constexpr double kReheatOfStart = 0.65;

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
    run_.begin({&elite.bits, 1});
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
      const Work work = run_.cool(series_.progress(), series_.length());
      credit_ -= work;
      series_.spend(work);
      if (series_.finished()) return finish_run(budget);
    }
    return std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    if (!is_cooling_) return std::nullopt;
    Work work = 0;
    return no_worse_than_start(run_.freeze(1, work).front());
  }

  [[nodiscard]] bool was_independent() const override { return is_independent_; }
  [[nodiscard]] Work credit() const override { return credit_; }

 private:
  double drawn_within(double spread) { return std::pow(spread, 2 * random_.uniform() - 1); }

  void begin_run(const Budget& budget) {
    const Bits* parent = restarts_.begin_run(budget.snapshot.methods_best);
    if (parent != nullptr)
      series_.restart(std::lerp(kEarliestPopulationReheat, kLatestPopulationReheat, random_.uniform()));
    run_.begin({parent, views_.settings().uses(kResampling) ? drawn_within(kSelectionSpread) : 0,
                drawn_within(kHeatSpread)});
    is_cooling_ = true;
  }

  [[nodiscard]] Solution no_worse_than_start(Bits bits) const {
    Solution result = qubo_.evaluated(std::move(bits));
    return start_ && start_->energy < result.energy ? *start_ : result;
  }

  // Replicas of one family differ in small regions, of which recombination keeps the best.
  Solution finish_run(const Budget& budget) {
    const bool recombines = views_.suits_recombination();
    Work work = pass_work(qubo_);
    const std::vector<Bits> replicas = run_.freeze(recombines ? 1 + kParentsPerContraction : 1, work);
    Bits child = recombine(qubo_, replicas, {Temperatures::local}, random_, work, budget.stop);
    Solution result = no_worse_than_start(descend(qubo_, std::move(child), budget.stop));
    is_independent_ = !restarts_.is_reheat();
    is_cooling_ = false;
    start_.reset();
    restarts_.end_run(result.bits, result.energy.value());
    set_next_length(result.energy);
    if (recombines && budget.snapshot.methods_best != nullptr) {
      recent_.add(result.bits);
      if (auto better = recent_.improve(result, *budget.snapshot.methods_best, random_, work, budget.stop)) {
        result = std::move(*better);
        is_independent_ = false;
      }
    }
    finishing_work_ = work;
    credit_ -= work;
    return result;
  }

  void set_next_length(Energy reached) {
    if (restarts_.is_reheat()) return series_.restart();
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
  RestartPolicy restarts_;
  RecentResults recent_;
  Work credit_ = 0;
  Work finishing_work_ = 0;  // Of the last run.
  bool is_cooling_ = false;
  bool is_independent_ = true;
  std::optional<Solution> start_;
};

}  // namespace

SearchFactory population_annealing(const Views& views) {
  const auto model = std::make_shared<const PopulationModel>(
      views.presolved(), PopulationModel::Purpose::selection, views.stop());
  return [&views, model](std::uint64_t seed) {
    return std::make_unique<PopulationAnnealing>(views, model, seed);
  };
}

}  // namespace kiln
