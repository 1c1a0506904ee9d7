#include "engine/search/qubo/bifurcation/bifurcation.hpp"

#include <algorithm>

#include "engine/search/cooling.hpp"
#include "engine/search/qubo/bifurcation/forces.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/search/qubo/restart_policy.hpp"
#include "engine/search/qubo/tabu/polish.hpp"

namespace kiln {
namespace {

// Tabu search solves smaller problems at once, and the matrix of a larger one is out of reach.
constexpr Variable kSmallestBifurcated = 400;
constexpr Variable kLargestBifurcated = 30'000;
// From this size on, a first tabu run takes longer than several of these, and ends behind them.
constexpr Variable kSmallestOpenedByBifurcation = 1500;

constexpr float kTimeStep = 1.25F;
constexpr float kFirstMomentum = 0.1F;
// The spring at the start of a run.
constexpr double kTightestSpring = 0.47;
// It falls steadily towards this, where few particles still move.
constexpr double kLoosestSpring = 0.1;
// At the very end it falls to nothing, with this slope.
constexpr double kLastSpringSlope = 3;
// A solution that was given joins a run at this point of the way.
constexpr double kRejoiningProgress = 0.7;
// The most children that follow a run without a record.
constexpr std::size_t kChildrenOfBifurcation = 3;
// A child joins a run within this range.
constexpr double kEarliestRejoining = 0.2;
constexpr double kLatestRejoining = 0.6;
constexpr int kSettlingSweeps = 4;

// In a sound run, far less than this share of the particles changes sides in an average step.
constexpr double kMostCrossingShare = 0.25;
// After a run with more, the particles have swung along modes that are not damped. The time step then shrinks
// by this factor.
constexpr float kShrinkingOfTimeStep = 0.8F;
// It stays above this.
constexpr float kLeastTimeStep = 0.3F;

// Where the matrix is rounded, polishing a result may add this share to the work of its run.
constexpr double kPolishingShare = 0.25;

// The work of a step, for each column.
constexpr Work kColumnWork = 0.6;
// What each stiff mode adds to that.
constexpr Work kModeColumnWork = 0.2;
constexpr double kFinishingPasses = 0.1;
// The length of the first run in steps.
constexpr double kFirstRunSteps = 200;
// Its work is estimated as if one in this many particles changed sides in each step.
constexpr Variable kParticlesPerCrossing = 10;
// Beyond some length, results vary far more than they improve, and more runs gain more than longer ones.
constexpr double kGrowthAfterRecord = 1.55;
constexpr double kGrowthOtherwise = 1.01;

class Bifurcation final : public Search {
 public:
  Bifurcation(const Views& views, std::shared_ptr<const RoundedMatrix> matrix,
              std::shared_ptr<const ForceModel> forces, std::uint64_t seed)
      : qubo_(views.presolved()),
        matrix_(std::move(matrix)),
        forces_(std::move(forces)),
        damped_fields_(*forces_),
        random_(seed),
        crossed_(width()),
        cooling_(kFirstRunSteps * step_work(qubo_.size() / kParticlesPerCrossing)) {
    start_run(nullptr, 0);
  }

  void start_from(const Solution& elite) override {
    restarts_.begin_reheat();
    const Parents parents{elite.bits, elite.bits};
    start_run(&parents, kRejoiningProgress);
    start_ = elite;
  }

  // Several runs may end within a turn, of which the best is delivered.
  std::optional<Solution> take_turn(const Budget& budget) override {
    std::optional<Solution> found;
    for (credit_ += budget.work; credit_ > 0 && !(found && budget.stop.requested());) {
      budget.stop.check();
      step();
      if (!cooling_.finished()) continue;
      std::optional<Solution> result = finish_run(budget.stop);
      if (result && (!found || result->energy < found->energy)) {
        found = std::move(result);
        is_independent_ = !restarts_.is_child();
      }
      const Parents* parents = restarts_.begin_run(budget.snapshot.best_of_qubo, random_);
      start_run(parents,
                parents != nullptr ? std::lerp(kEarliestRejoining, kLatestRejoining, random_.uniform()) : 0);
    }
    return found;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    if (start_) return start_;
    return cooling_.progress() > 0 ? std::optional(qubo_.evaluated(sides())) : std::nullopt;
  }

 private:
  [[nodiscard]] std::size_t width() const { return matrix_->linear().size(); }
  [[nodiscard]] Work step_work(std::size_t rows) const {
    const auto modes = static_cast<double>(forces_->modes.size());
    return (kColumnWork + kModeColumnWork * modes) * static_cast<double>(width()) +
           matrix_->row_work() * static_cast<double>(rows);
  }
  [[nodiscard]] bool is_set(Variable v) const { return particles_.positions[v] > 0; }

  [[nodiscard]] Bits sides() const {
    Bits bits(qubo_.size());
    for (Variable v = 0; v < qubo_.size(); ++v) bits[v] = is_set(v) ? 1 : 0;
    return bits;
  }

  // A particle starts at a wall if the parents agree on it, and otherwise near the middle.
  void start_run(const Parents* parents, double progress) {
    particles_ = {AlignedVector<float>(width()), AlignedVector<float>(width()), matrix_->linear(),
                  AlignedVector<std::int16_t>(width())};
    const auto jitter = [this] { return kFirstMomentum * static_cast<float>(2 * random_.uniform() - 1); };
    std::vector<std::uint32_t> set;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      const bool is_inherited = parents != nullptr && parents->first[v] == parents->second[v];
      particles_.positions[v] = !is_inherited ? jitter() : parents->first[v] != 0 ? 1.0F : -1.0F;
      particles_.momenta[v] = jitter();
      if (is_set(v)) set.push_back(v);
    }
    matrix_->apply_rows(kernels_, particles_, set);
    credit_ -= step_work(set.size());
    damped_fields_.begin_run();
    cooling_.restart(progress);
    steps_ = crossings_ = 0;
  }

  void step() {
    const double spring = std::min(std::lerp(kTightestSpring, kLoosestSpring, cooling_.progress()),
                                   kLastSpringSlope * (1 - cooling_.progress()));
    const ParticleStep forces{time_step_, static_cast<float>(spring),
                              damped_fields_.of(particles_.fields, kernels_), forces_->couplings.data()};
    // No force acts on the padding, so it never crosses.
    const std::size_t count = kernels_.move(particles_, forces, crossed_.data());
    matrix_->apply_rows(kernels_, particles_, {crossed_.data(), count});
    credit_ -= step_work(count);
    cooling_.spend(step_work(count));
    ++steps_;
    crossings_ += static_cast<double>(count);
  }

  // Descends on the rounded matrix, and returns the energy there.
  double settle() {
    for (int sweep = 0; sweep < kSettlingSweeps; ++sweep) {
      for (Variable v = 0; v < qubo_.size(); ++v) {
        if (is_set(v) ? particles_.fields[v] <= 0 : particles_.fields[v] >= 0) continue;
        particles_.positions[v] = is_set(v) ? -1 : 1;
        matrix_->apply_rows(kernels_, particles_, {&v, 1});
        credit_ -= step_work(1);
      }
    }
    double energy = 0;
    for (Variable v = 0; v < qubo_.size(); ++v)
      energy += is_set(v) ? (static_cast<double>(matrix_->linear()[v]) + particles_.fields[v]) / 2 : 0;
    return energy;
  }

  Solution polished(Bits bits, const Stop& stop) {
    Work work = kFinishingPasses * pass_work(qubo_);
    if (matrix_->rounding_error() > 0)
      bits = polish(qubo_, std::move(bits), kPolishingShare * cooling_.length(), random_, work, stop);
    credit_ -= work;
    return qubo_.evaluated(std::move(bits));
  }

  // Summing the true weights takes as long as a short run, so only results near the best on the matrix get
  // that.
  std::optional<Solution> finish_run(const Stop& stop) {
    if (crossings_ > kMostCrossingShare * steps_ * qubo_.size())
      time_step_ = std::max(kShrinkingOfTimeStep * time_step_, kLeastTimeStep);
    const double energy = settle();
    lowest_ = std::min(lowest_, energy);
    const bool is_near_best = energy <= lowest_ + matrix_->rounding_error();
    if (Bits bits = sides(); is_near_best && bits != last_settled_) {
      last_result_ = polished(bits, stop);
      last_settled_ = std::move(bits);
    }
    restarts_.end_run(is_near_best ? last_result_.bits : sides(), energy);
    if (!restarts_.is_child())
      cooling_.set_length((restarts_.was_record() ? kGrowthAfterRecord : kGrowthOtherwise) *
                          cooling_.length());
    std::optional<Solution> found = std::exchange(start_, std::nullopt);
    if (is_near_best) keep_better(found, last_result_);
    return found;
  }

  const Qubo& qubo_;
  std::shared_ptr<const RoundedMatrix> matrix_;
  std::shared_ptr<const ForceModel> forces_;
  DampedFields damped_fields_;
  Random random_;
  ParticleKernels kernels_ = particle_kernels(best_simd_target());
  Particles particles_;
  std::vector<std::uint32_t> crossed_;
  Cooling cooling_;
  std::optional<Solution> start_;  // One that was given, until its reheat has ended.
  RestartPolicy restarts_{kChildrenOfBifurcation};

  float time_step_ = kTimeStep;
  double steps_ = 0;  // Of the run in hand.
  double crossings_ = 0;

  double lowest_ = kInfinity;  // On the matrix.
  Bits last_settled_;
  Solution last_result_;
};

}  // namespace

Role bifurcation_role(const Views& views) {
  const Variable size = views.presolved().size();
  const bool suits = views.is_dense() && !views.has_penalties();
  if (!suits || size < kSmallestBifurcated || size > kLargestBifurcated) return Role::absent;
  return size >= kSmallestOpenedByBifurcation ? Role::starts_in_opening : Role::starts_late;
}

SearchFactory simulated_bifurcation(const Views& views) {
  const auto matrix = std::make_shared<const RoundedMatrix>(views.presolved(), views.stop());
  return copies_of<Bifurcation>(views, matrix,
                                std::make_shared<const ForceModel>(views.presolved(), *matrix, views.stop()));
}

}  // namespace kiln
