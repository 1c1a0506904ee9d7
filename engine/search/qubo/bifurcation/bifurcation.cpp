#include "engine/search/qubo/bifurcation/bifurcation.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/qubo/bifurcation/particle_kernel.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

// Tabu search solves smaller problems at once, and the matrix of a larger one is out of reach.
constexpr Variable kSmallestBifurcated = 400;
constexpr Variable kLargestBifurcated = 30'000;

// The time step, and the force of a typical field. Half of Goto's force does better on long runs.
constexpr float kTimeStep = 1.25F;
constexpr double kTypicalForce = 0.25;
constexpr float kFirstMomentum = 0.1F;
// The spring at the start of a run, from where it falls to nothing; and where an elite solution joins it.
constexpr double kTightestSpring = 0.55;
constexpr double kRejoiningProgress = 0.7;

// The work of a step and of a row, for each column.
constexpr Work kColumnWork = 0.4;
constexpr Work kRowColumnWork = 0.06;
constexpr double kFinishingPasses = 0.3;
// The length of the first run in steps. Its work is estimated as if one in so many particles changed sides in
// each.
constexpr double kFirstRunSteps = 200;
constexpr Variable kParticlesPerCrossing = 10;
// Beyond some length, results vary far more than they improve, and more runs gain more than longer ones.
constexpr double kGrowthAfterRecord = 1.7;
constexpr double kGrowthOtherwise = 1.02;

// The couplers in 8 bits: a guide, never a result.
struct RoundedMatrix {
  RoundedMatrix(const Qubo& qubo, const Stop& stop)
      : width((qubo.size() + kParticleChunk - 1) / kParticleChunk * kParticleChunk),
        rows(width * qubo.size()),
        linear(width) {
    double largest = 0;
    for (Variable v = 0; v < qubo.size(); ++v) {
      for (const double weight : qubo.weights(v)) largest = std::max(largest, std::abs(weight));
    }
    const double step = std::max(largest / INT8_MAX, qubo.unit());
    double squares = 0;
    for (Variable v = 0; v < qubo.size(); ++v) {
      stop.poll(v);
      // Half of what rounding takes from a row goes to its linear weight, so the mean field stays the same.
      double field = qubo.linear(v) / step;
      for (const auto [to, weight] : qubo.row(v)) {
        const auto rounded = static_cast<std::int8_t>(weight / step + (weight < 0 ? -0.5 : 0.5));
        rows[v * width + to] = rounded;
        field += (weight / step - rounded) / 2;
        squares += rounded * rounded;
      }
      linear[v] = static_cast<float>(std::clamp<double>(field, -INT32_MAX, INT32_MAX));
    }
    typical_field = std::sqrt(squares / qubo.size()) / 2;
  }

  std::size_t width;
  AlignedVector<std::int8_t> rows;
  AlignedVector<float> linear;
  double typical_field = 0;
};

class Bifurcation final : public Search {
 public:
  Bifurcation(const Qubo& qubo, std::shared_ptr<const RoundedMatrix> matrix, std::uint64_t seed)
      : qubo_(qubo),
        matrix_(std::move(matrix)),
        random_(seed),
        crossed_(matrix_->width),
        cooling_(kFirstRunSteps * step_work(qubo.size() / kParticlesPerCrossing)) {
    start_run(random_.bits(qubo.size()), 0);
  }

  void start_from(const Solution& elite) override {
    start_run(elite.bits, 1);
    cooling_.restart(kRejoiningProgress);
    elite_ = elite;
  }

  std::optional<Solution> advance(const Budget& budget) override {
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      const double spring = kTightestSpring * (1 - cooling_.progress());
      const ParticleStep step{kTimeStep, static_cast<float>(spring),
                              static_cast<float>(kTypicalForce / matrix_->typical_field)};
      const std::size_t count = kernels_.move(particles_, step, crossed_.data());
      kernels_.apply_rows(particles_, matrix_->rows.data(), {crossed_.data(), count});
      credit_ -= step_work(count);
      cooling_.spend(step_work(count));
      if (cooling_.finished()) return finish_run(budget.stop);
    }
    return std::nullopt;
  }

  std::optional<Solution> salvage() override {
    if (elite_) return elite_;
    return cooling_.progress() > 0 ? std::optional(qubo_.evaluated(sides())) : std::nullopt;
  }

 private:
  [[nodiscard]] Work step_work(std::size_t rows) const {
    return static_cast<double>(matrix_->width) * (kColumnWork + kRowColumnWork * static_cast<double>(rows));
  }

  [[nodiscard]] Bits sides() const {
    Bits bits(qubo_.size());
    for (Variable v = 0; v < qubo_.size(); ++v) bits[v] = particles_.positions[v] > 0 ? 1 : 0;
    return bits;
  }

  // Each particle starts on the side of its bit, at least this far from the middle.
  void start_run(const Bits& bits, float distance) {
    const std::size_t width = matrix_->width;
    particles_ = {AlignedVector<float>(width), AlignedVector<float>(width), matrix_->linear,
                  AlignedVector<std::int16_t>(width)};
    std::vector<std::uint32_t> set;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      const float position = std::max(distance, kFirstMomentum * static_cast<float>(random_.uniform()));
      particles_.positions[v] = bits[v] != 0 ? position : -position;
      particles_.momenta[v] = kFirstMomentum * static_cast<float>(2 * random_.uniform() - 1);
      if (bits[v] != 0) set.push_back(v);
    }
    kernels_.apply_rows(particles_, matrix_->rows.data(), set);
  }

  Solution finish_run(const Stop& stop) {
    Solution result = qubo_.evaluated(descend(qubo_, sides(), stop));
    credit_ -= kFinishingPasses * pass_work(qubo_);
    const bool is_record = !best_ || result.energy < *best_;
    if (is_record) best_ = result.energy;
    cooling_.set_length((is_record ? kGrowthAfterRecord : kGrowthOtherwise) * cooling_.length());
    cooling_.restart();
    start_run(random_.bits(qubo_.size()), 0);
    if (elite_ && elite_->energy < result.energy) result = *elite_;
    elite_.reset();
    return result;
  }

  const Qubo& qubo_;
  std::shared_ptr<const RoundedMatrix> matrix_;
  Random random_;
  ParticleKernels kernels_ = particle_kernels(best_simd_target());
  Particles particles_;
  std::vector<std::uint32_t> crossed_;
  Cooling cooling_;
  Work credit_ = 0;
  std::optional<Solution> elite_;
  std::optional<Energy> best_;
};

}  // namespace

Role bifurcation_role(const SearchSpace& space) {
  const Variable size = space.presolved().size();
  const bool suits = space.is_dense() && !space.has_penalties();
  return suits && size >= kSmallestBifurcated && size <= kLargestBifurcated ? Role::starts_late
                                                                            : Role::absent;
}

SearchFactory simulated_bifurcation(const SearchSpace& space) {
  return [&space, matrix = std::make_shared<const RoundedMatrix>(space.presolved(), space.stop())](
             std::uint64_t seed) { return std::make_unique<Bifurcation>(space.presolved(), matrix, seed); };
}

}  // namespace kiln
