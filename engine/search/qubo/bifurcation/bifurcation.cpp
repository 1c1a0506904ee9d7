#include "engine/search/qubo/bifurcation/bifurcation.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/qubo/bifurcation/rounded_matrix.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/search/qubo/restart_policy.hpp"

namespace kiln {
namespace {

// Tabu search solves smaller problems at once, and the matrix of a larger one is out of reach.
constexpr Variable kSmallestBifurcated = 400;
constexpr Variable kLargestBifurcated = 30'000;
// From this size on, a first tabu run takes longer than several of these, and ends behind them.
constexpr Variable kSmallestOpenedByBifurcation = 1500;

// The time step, and the force of a typical field. Half of Goto's force does better on long runs.
constexpr float kTimeStep = 1.25F;
constexpr double kTypicalForce = 0.25;
constexpr float kFirstMomentum = 0.1F;
// The spring at the start of a run, from where it falls to nothing; and where an elite solution joins it.
constexpr double kTightestSpring = 0.55;
constexpr double kRejoiningProgress = 0.7;
// The best solution is reheated to a point of the way within this range.
constexpr double kEarliestRejoining = 0.15;
constexpr double kLatestRejoining = 0.5;
constexpr int kSettlingSweeps = 4;

// The work of a step, for each column.
constexpr Work kColumnWork = 0.6;
constexpr double kFinishingPasses = 0.1;
// The length of the first run in steps.
constexpr double kFirstRunSteps = 200;
// Its work is estimated as if one in this many particles changed sides in each step.
constexpr Variable kParticlesPerCrossing = 10;
// Beyond some length, results vary far more than they improve, and more runs gain more than longer ones.
constexpr double kGrowthAfterRecord = 1.7;
constexpr double kGrowthOtherwise = 1.02;

class Bifurcation final : public Search {
 public:
  Bifurcation(const Views& views, std::shared_ptr<const RoundedMatrix> matrix, std::uint64_t seed)
      : qubo_(views.presolved()),
        matrix_(std::move(matrix)),
        random_(seed),
        crossed_(width()),
        cooling_(kFirstRunSteps * step_work(qubo_.size() / kParticlesPerCrossing)) {
    start_run(random_.bits(qubo_.size()), 0);
  }

  void start_from(const Solution& elite) override {
    restarts_.begin_reheat();
    reheat(elite.bits, kRejoiningProgress);
    elite_ = elite;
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
        is_independent_ = !restarts_.is_reheat();
      }
      begin_next_run(budget, found);
    }
    return found;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    if (elite_) return elite_;
    return cooling_.progress() > 0 ? std::optional(qubo_.evaluated(sides())) : std::nullopt;
  }

 private:
  [[nodiscard]] std::size_t width() const { return matrix_->linear().size(); }
  [[nodiscard]] Work step_work(std::size_t rows) const {
    return kColumnWork * static_cast<double>(width()) + matrix_->row_work() * static_cast<double>(rows);
  }
  [[nodiscard]] bool is_set(Variable v) const { return particles_.positions[v] > 0; }

  [[nodiscard]] Bits sides() const {
    Bits bits(qubo_.size());
    for (Variable v = 0; v < qubo_.size(); ++v) bits[v] = is_set(v) ? 1 : 0;
    return bits;
  }

  // Each particle starts on the side of its bit, at least this far from the middle.
  void start_run(const Bits& bits, float distance) {
    particles_ = {AlignedVector<float>(width()), AlignedVector<float>(width()), matrix_->linear(),
                  AlignedVector<std::int16_t>(width())};
    std::vector<std::uint32_t> set;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      const float position = std::max(distance, kFirstMomentum * static_cast<float>(random_.uniform()));
      particles_.positions[v] = bits[v] != 0 ? position : -position;
      particles_.momenta[v] = kFirstMomentum * static_cast<float>(2 * random_.uniform() - 1);
      if (bits[v] != 0) set.push_back(v);
    }
    matrix_->apply_rows(kernels_, particles_, set);
    credit_ -= step_work(set.size());
  }

  void reheat(const Bits& bits, double progress) {
    start_run(bits, 1);
    cooling_.restart(progress);
  }

  void begin_next_run(const Budget& budget, const std::optional<Solution>& found) {
    const Solution* best = budget.snapshot.best_of_qubo;
    if (found && (best == nullptr || found->energy < best->energy)) best = &*found;
    if (const Bits* parent = restarts_.begin_run(best))
      return reheat(*parent, std::lerp(kEarliestRejoining, kLatestRejoining, random_.uniform()));
    start_run(random_.bits(qubo_.size()), 0);
    cooling_.restart();
  }

  void step() {
    const double spring = kTightestSpring * (1 - cooling_.progress());
    const ParticleStep forces{kTimeStep, static_cast<float>(spring),
                              static_cast<float>(kTypicalForce / matrix_->typical_field())};
    // No force acts on the padding, so it never crosses.
    const std::size_t count = kernels_.move(particles_, forces, crossed_.data());
    matrix_->apply_rows(kernels_, particles_, {crossed_.data(), count});
    credit_ -= step_work(count);
    cooling_.spend(step_work(count));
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

  // Summing the true weights takes as long as a short run, so only results near the best on the matrix get
  // that.
  std::optional<Solution> finish_run(const Stop& stop) {
    const double energy = settle();
    restarts_.end_run(sides(), energy);
    if (!restarts_.is_reheat())
      cooling_.set_length((restarts_.was_record() ? kGrowthAfterRecord : kGrowthOtherwise) *
                          cooling_.length());
    lowest_ = std::min(lowest_, energy);
    std::optional<Solution> elite = std::exchange(elite_, std::nullopt);
    if (energy > lowest_ + matrix_->rounding_error()) return elite;

    if (Bits bits = sides(); bits != last_settled_) {
      last_result_ = qubo_.evaluated(matrix_->rounding_error() > 0 ? descend(qubo_, bits, stop) : bits);
      last_settled_ = std::move(bits);
      credit_ -= kFinishingPasses * pass_work(qubo_);
    }
    return elite && elite->energy < last_result_.energy ? *elite : last_result_;
  }

  const Qubo& qubo_;
  std::shared_ptr<const RoundedMatrix> matrix_;
  Random random_;
  ParticleKernels kernels_ = particle_kernels(best_simd_target());
  Particles particles_;
  std::vector<std::uint32_t> crossed_;
  Cooling cooling_;
  std::optional<Solution> elite_;
  RestartPolicy restarts_;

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
  return copies_of<Bifurcation>(views,
                                std::make_shared<const RoundedMatrix>(views.presolved(), views.stop()));
}

}  // namespace kiln
