#include "engine/search/special/feasible_annealing.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/qubo/temperature.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/special/assignment/assignment.hpp"
#include "engine/search/special/feasible_walk.hpp"
#include "engine/search/special/specialist.hpp"

namespace kiln {
namespace {

constexpr Work kProposalWork = 30;
constexpr std::size_t kProposalsPerBatch = 256;
// The lengths of the first run, and of the descent before the temperatures are measured. Both are counted in
// proposals for each of the walk's possible moves.
constexpr double kFirstRunRounds = 30;
constexpr std::size_t kCalibrationRounds = 10;
constexpr std::size_t kCalibrationProposals = 4096;
// Costs below this many times the rounding noise are ties.
constexpr double kTieInNoises = 10;
// The shares of uphill moves that are accepted at the two ends of a run.
constexpr double kWalkHotAcceptance = 0.06;
constexpr double kWalkColdAcceptance = 0.0001;
// Before this point of a run the walk is too hot for its best state to matter.
constexpr double kTrackingProgress = 0.2;
// An elite solution is reheated to this point of a run.
constexpr double kWalkRefiningProgress = 0.6;
constexpr Work kCopyWork = 0.05;

class FeasibleAnnealing final : public Search {
 public:
  FeasibleAnnealing(const Views& views, const WalkFactory& walks, std::uint64_t seed)
      : views_(views),
        random_(seed),
        walk_(walks(random_)),
        cooling_(kFirstRunRounds * kProposalWork * static_cast<double>(walk_->move_count())) {}

  void start_from(const Solution& elite) override {
    elite_ = elite;
    if (range_) reheat_elite();
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    if (!range_) {
      range_ = calibrate(budget.stop);
      if (elite_) reheat_elite();
    }
    cooling_.plan(budget, 0);
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      const Work work = attempt(kProposalsPerBatch, range_->at(cooling_.progress()));
      credit_ -= work;
      cooling_.spend(work);
      if (cooling_.finished()) return finish_run();
    }
    return std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override { return solution_of(best_of_run()); }

 private:
  // Where the best state of the run is. It is copied only on leaving it.
  enum class Best { untracked, current, saved };

  [[nodiscard]] Bits best_of_run() const { return best_ == Best::saved ? saved_ : walk_->bits(); }

  [[nodiscard]] Solution solution_of(const Bits& bits) const {
    Values values = elite_ ? elite_->values : views_.model().default_values();
    write_bits(views_.model(), bits, values);
    return evaluated(views_.model(), std::move(values));
  }

  void reheat_elite() {
    walk_->go_near(bits_from_values(elite_->values));
    cooling_.restart(kWalkRefiningProgress);
    best_ = Best::current;
    above_best_ = 0;
  }

  Solution finish_run() {
    credit_ -= views_.delivery_work();
    Solution result = solution_of(walk_->best_equivalent(best_of_run()));
    best_ = Best::untracked;
    cooling_.next_run(result.energy);
    if (elite_ && elite_->score() < result.score()) result = *elite_;
    elite_.reset();
    return result;
  }

  Work attempt(std::size_t proposals, double temperature) {
    const auto exponentials = exponential_quantiles();
    Work work = kProposalWork * static_cast<double>(proposals);
    for (std::size_t draw = random_.next(); proposals > 0; --proposals) {
      const double threshold = temperature * exponentials[++draw % kExponentialCount];
      const double cost = walk_->propose(random_, threshold);
      if (cost > threshold) continue;
      if (best_ == Best::current && cost > 0) {
        saved_ = walk_->bits();
        best_ = Best::saved;
        work += kCopyWork * static_cast<double>(saved_.size());
      }
      work += walk_->accept();
      above_best_ += cost;
      if (best_ == Best::untracked ? cooling_.progress() > kTrackingProgress : above_best_ < 0) {
        above_best_ = 0;
        best_ = Best::current;
      }
    }
    return work;
  }

  TemperatureRange calibrate(const Stop& stop) {
    for (std::size_t done = 0; done < kCalibrationRounds * walk_->move_count(); done += kProposalsPerBatch) {
      stop.check();
      attempt(kProposalsPerBatch, 0);
    }
    std::vector<double> costs(kCalibrationProposals);
    for (double& cost : costs) cost = walk_->propose(random_, FeasibleWalk::kNoMove);
    const double noise = kTieInNoises * views_.model().quadratic_part().rounding_noise();
    std::erase_if(costs, [&](double cost) { return cost == FeasibleWalk::kNoMove || cost < noise; });
    const Thermometer thermometer(std::move(costs));
    return {thermometer.temperature_at(kWalkHotAcceptance), thermometer.temperature_at(kWalkColdAcceptance)};
  }

  const Views& views_;
  Random random_;
  std::unique_ptr<FeasibleWalk> walk_;
  Cooling cooling_;
  std::optional<TemperatureRange> range_;
  std::optional<Solution> elite_;
  Best best_ = Best::untracked;
  Bits saved_;
  double above_best_ = 0;
};

}  // namespace

Role feasible_role(const Views& views) {
  return views.structure().matrix.empty() && views.structure().groups.empty() ? Role::absent
                                                                              : Role::starts_in_opening;
}

SearchFactory feasible_annealing(const Views& views) {
  const Groups& matrix = views.structure().matrix;
  WalkFactory walks;
  if (matrix.empty()) {
    walks = one_hot_walks(views.structure());
  } else {
    const SharedObjective objective = assignment_objective(views);
    std::optional<Tour> tour = as_tour(matrix, *objective);
    if (!tour) return {};
    walks = tour_walks(std::move(*tour), objective);
  }
  return copies_of<FeasibleAnnealing>(views, walks);
}

}  // namespace kiln
