#include "engine/search/qubo/annealing/metropolis_annealing.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/qubo/annealing/lanes/lane_run.hpp"
#include "engine/search/qubo/recombination/recent_results.hpp"

namespace kiln {
namespace {

constexpr double kFirstRunSweeps = 32;
constexpr int kProbingRuns = 3;
// The first runs measure what recombination gains. What resampling would gain is estimated, as this many
// times the lead of the best replica over the median one.
constexpr double kResamplingGain = 2;
// Even while runs keep ending at the same energy, one in this many is resampled.
constexpr int kRunsPerForcedResampling = 4;
// A resampled run gains as much from more replicas as from more sweeps, so both grow alike from this length.
constexpr double kSweepsOfOneBatch = 1500;
constexpr double kMostBatches = 16;

// Side runs are short runs that reheat a good solution. They begin once the main runs have this many sweeps.
constexpr double kSweepsBeforeSideRuns = 500;
// Their work relative to that of the main runs, if those are recombined.
constexpr double kSideShareWhenRecombining = 1.5;
// Their work if the main runs are resampled.
constexpr double kSideShareWhenResampling = 0.3;
// The sweeps of the shortest side run.
constexpr double kShortestSideSweeps = 128;
// The longest has this share of the sweeps of the longest main run.
constexpr double kLongestSideRun = 0.25;
// They reheat a solution to a point of the way down within this range: warm enough to move, too cold to
// forget.
constexpr double kEarliestReheat = 0.2;
constexpr double kLatestReheat = 0.65;
// Beyond this many, the workers divide their labour. Every other one makes only the longest runs that it can,
// with one batch.
constexpr std::size_t kWorkersWithoutDivision = 2;
// The rest make this many times more side runs for them.
constexpr double kSideShareOfHelper = 3;

// Recombination may add this share to the work of a run.
constexpr double kRecombinationShare = 0.2;
// Above this size, the replicas are too large to keep more of them than one contraction takes.
constexpr Variable kLargestWithAllReplicas = 100'000;
// Above this, one contraction takes so long that a few at a time are merged, and each result is delivered.
constexpr Variable kLargestMergedAtOnce = 500'000;
constexpr std::size_t kReplicasMergedAtATime = 3;

// One worker's runs. Those of its series start from random bits, and grow ever longer. Between them come
// short side runs, which build on the best solution of any worker.
class MetropolisAnnealing final : public Search {
 public:
  MetropolisAnnealing(const Views& views, std::shared_ptr<const AnnealingTables> tables, std::uint64_t seed)
      : views_(views),
        qubo_(views.presolved()),
        tables_(std::move(tables)),
        random_(seed),
        run_(*tables_, random_.next()),
        series_(kFirstRunSweeps * sweep_work()),
        recent_(views, kParentsPerContraction) {}

  void start_from(const Solution& elite) override {
    begin_side_run(series_.length(), {&elite.bits, kLatestReheat});
    best_of_run_ = elite.bits;
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    credit_ += budget.work;
    if (credit_ <= 0) return std::nullopt;
    if (stage_ == Stage::merging) return merge_replicas(budget);
    if (stage_ == Stage::between_runs) begin_run(budget);
    if (!side_run_) series_.plan(share_for_series(budget), merge_work_);
    while (credit_ > 0) {
      budget.stop.check();
      const Work work = run_.cool(pace().progress(), pace().length());
      charge(work);
      pace().spend(work);
      if (!pace().finished()) continue;
      freeze_replicas(budget.stop);
      return merge_replicas(budget);
    }
    return std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    if (stage_ == Stage::between_runs) return std::nullopt;
    if (!best_of_run_ && pace().progress() == 0) return std::nullopt;
    return qubo_.evaluated(best_of_run_ ? *best_of_run_ : run_.freeze(1).front());
  }

  [[nodiscard]] bool was_independent() const override { return is_independent_; }
  [[nodiscard]] Work credit() const override { return credit_; }

 private:
  enum class Stage { between_runs, cooling, merging };

  [[nodiscard]] Work sweep_work() const { return tables_->model.sweep_work; }
  Cooling& pace() { return side_run_ ? *side_run_ : series_; }
  // The first runs have independent replicas, and measure what recombination gains.
  [[nodiscard]] bool is_probing() const { return series_.runs() < kProbingRuns; }
  [[nodiscard]] bool recombination_leads() const { return recombination_lead_ > 0; }
  [[nodiscard]] bool suits_resampling() const {
    return !is_probing() && !recombination_leads() && views_.settings().uses(kResampling);
  }
  static bool makes_longest_runs(const Budget& budget) {
    return budget.worker >= kWorkersWithoutDivision && budget.worker % 2 == 0;
  }

  [[nodiscard]] double side_share(const Budget& budget) const {
    if (is_probing() || budget.snapshot.elite == nullptr || makes_longest_runs(budget)) return 0;
    return (recombination_leads() ? kSideShareWhenRecombining : kSideShareWhenResampling) *
           (budget.worker >= kWorkersWithoutDivision ? kSideShareOfHelper : 1);
  }

  [[nodiscard]] Budget share_for_series(Budget budget) const {
    if (!has_side_runs()) return budget;
    if (budget.horizon) *budget.horizon /= 1 + side_share(budget);
    if (budget.deadline) *budget.deadline /= 1 + side_share(budget);
    return budget;
  }
  [[nodiscard]] bool has_side_runs() const { return longest_run_ >= kSweepsBeforeSideRuns * sweep_work(); }

  void charge(Work work) {
    credit_ -= work;
    if (side_run_) side_credit_ -= work;
  }

  void begin_run(const Budget& budget) {
    if (side_credit_ > 0 && !budget.snapshot.elite->empty()) {
      const Work longest = kLongestSideRun * longest_run_;
      const Work shortest = std::min(kShortestSideSweeps * sweep_work(), longest);
      const Work length = shortest * std::pow(longest / shortest, random_.uniform());
      const double progress = kEarliestReheat + (kLatestReheat - kEarliestReheat) * random_.uniform();
      // Recombination lives on diversity, so half of its side runs start afresh.
      if (recombination_leads() && random_.coin()) return begin_side_run(length, {});
      // The worker's own latest tie lets the solution drift across a plateau.
      const bool is_tied = own_best_ && own_best_->energy <= budget.snapshot.elite->best().energy;
      return begin_side_run(length, {&(is_tied ? *own_best_ : budget.snapshot.elite->best()).bits, progress});
    }
    side_run_.reset();
    series_.plan(share_for_series(budget), merge_work_);
    // Resampling draws all replicas into the widest valley. When runs keep ending there, the replicas stay
    // independent.
    const bool stuck = has_repeated_best_ && series_.runs() % kRunsPerForcedResampling != 0;
    LaneRun::Start start{nullptr, 0, suits_resampling() && !stuck};
    if (start.resamples && !makes_longest_runs(budget)) {
      const double batches = std::sqrt(series_.length() / sweep_work() / kSweepsOfOneBatch);
      start.batches = static_cast<std::size_t>(std::clamp(batches, 1.0, kMostBatches));
    }
    begin_cooling(start);
  }

  void begin_side_run(Work length, LaneRun::Start start) {
    side_run_.emplace(length).restart(start.progress);
    start.resamples = suits_resampling();
    begin_cooling(start);
  }

  void begin_cooling(const LaneRun::Start& start) {
    run_.begin(start);
    stage_ = Stage::cooling;
    is_independent_ = start.parent == nullptr;
    best_of_run_.reset();
  }

  // On a huge problem each step from here on takes long enough for the clock to matter. What they have
  // reached is in best_of_run_, for salvage.
  void freeze_replicas(const Stop& stop) {
    stop.check();
    replicas_ = run_.freeze(qubo_.size() > kLargestWithAllReplicas ? kParentsPerContraction + 1 : kLanes);
    if (best_of_run_ && qubo_.energy(*best_of_run_) < qubo_.energy(replicas_.front()))
      replicas_.insert(replicas_.begin(), *best_of_run_);
    best_of_run_ = replicas_.front();
    stage_ = Stage::merging;
    merge_work_ = pass_work(qubo_);
    charge(merge_work_);
    if (side_run_ || !is_probing()) return;
    const Energy best = qubo_.energy(replicas_.front());
    expected_of_resampling_ =
        best - (qubo_.energy(replicas_[replicas_.size() / 2]) - best).times(kResamplingGain);
  }

  Bits recombined(std::span<const Bits> parents, Work allowance, const Stop& stop) {
    Work work = 0;
    Bits child = recombine(qubo_, parents, {temperatures_for(views_), allowance}, random_, work, stop);
    merge_work_ += work;
    charge(work);
    return child;
  }

  Solution merge_replicas(const Budget& budget) {
    budget.stop.check();
    if (!views_.suits_recombination()) replicas_.resize(1);
    const std::size_t parents = qubo_.size() > kLargestMergedAtOnce
                                    ? std::min(1 + kReplicasMergedAtATime, replicas_.size())
                                    : replicas_.size();
    best_of_run_ =
        recombined(std::span(replicas_).first(parents), kRecombinationShare * run_.work(), budget.stop);
    replicas_.erase(replicas_.begin() + 1, replicas_.begin() + static_cast<std::ptrdiff_t>(parents));
    replicas_.front() = *best_of_run_;
    budget.stop.check();
    if (replicas_.size() > 1) return qubo_.evaluated(*best_of_run_);

    Solution result = qubo_.evaluated(descend(qubo_, *best_of_run_, budget.stop));
    if (!side_run_) end_series_run(result.energy, budget);
    if (has_side_runs() && budget.snapshot.elite != nullptr && !budget.snapshot.elite->empty())
      breed(result, budget);
    if (!own_best_ || result.energy <= own_best_->energy) own_best_ = result;
    stage_ = Stage::between_runs;
    return result;
  }

  void end_series_run(Energy reached, const Budget& budget) {
    if (is_probing()) recombination_lead_ += (expected_of_resampling_ - reached).value();
    longest_run_ = std::max(longest_run_, run_.work());
    has_repeated_best_ = series_.next_run(reached);
    side_credit_ = has_side_runs() ? side_share(budget) * longest_run_ : 0;
  }

  void breed(Solution& result, const Budget& budget) {
    if (!views_.suits_recombination()) return;
    recent_.add(result.bits);
    Work work = 0;
    std::optional<Solution> child =
        recent_.improve(result, budget.snapshot.elite->best(), random_, work, budget.stop);
    merge_work_ += work;
    charge(work);
    if (!child) return;
    result = std::move(*child);
    is_independent_ = false;
  }

  const Views& views_;
  const Qubo& qubo_;
  std::shared_ptr<const AnnealingTables> tables_;
  Random random_;
  LaneRun run_;
  Work credit_ = 0;

  // What the runs so far have shown.
  Cooling series_;
  Work longest_run_ = 0;
  Work merge_work_ = 0;  // Of the last run.
  Work side_credit_ = 0;
  double recombination_lead_ = 0;  // Over what resampling would gain, summed over the probing runs.
  bool has_repeated_best_ = false;
  std::optional<Solution> own_best_;
  RecentResults recent_;

  // The run in hand.
  Stage stage_ = Stage::between_runs;
  std::optional<Cooling> side_run_;
  bool is_independent_ = true;
  std::vector<Bits> replicas_;       // Still to be merged; the first has the merges so far.
  std::optional<Bits> best_of_run_;  // Known at the end, and from the start after start_from.
  Energy expected_of_resampling_;
};

}  // namespace

SearchFactory metropolis_annealing(const Views& views) {
  return [&views, tables = std::make_shared<const AnnealingTables>(views.presolved(), views.stop())](
             std::uint64_t seed) { return std::make_unique<MetropolisAnnealing>(views, tables, seed); };
}

}  // namespace kiln
