#include "engine/search/special/equations/douglas_rachford.hpp"

#include "engine/qubo/descent.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/special/equations/null_space.hpp"
#include "engine/transform/maxcut/max_cut_form.hpp"

namespace kiln {
namespace {

// Tabu search solves smaller problems. For larger ones the eigenvalues take seconds, and cannot be stopped.
constexpr Variable kSmallestReflected = 100;
constexpr Variable kLargestReflected = 1300;
// With a lower skewness the problem is no sum of squares, and with a higher one they are too few to pin the
// spins.
constexpr double kLeastSkewness = 0.6;
constexpr double kMostSkewness = 1.6;
constexpr Work kSkewnessWorkPerCoupler = 16;
constexpr Work kGraphWorkPerCoupler = 100;

constexpr std::size_t kRankOfRelaxation = 32;
constexpr int kStepsPerDescent = 20;
constexpr int kDescentsOfRelaxation = 10;

// The share of the way to the reflected point that a step goes.
constexpr float kRelaxationOfStep = 0.3F;
constexpr int kStepsBetweenLooksAtSpins = 10;
constexpr Work kWorkPerEntryOfBasis = 0.1;
// Spins with this share of their squared length in the null space are about to be a solution.
constexpr double kShareOfSolution = 0.95;
// It takes most of the time until it has done this much work, and ends after several times that.
constexpr Work kDecisiveReflectionWork = 1e10;
constexpr Work kMostReflectionWork = 4e10;

using Basis = std::vector<AlignedVector<float>>;

// Elser's relaxed reflect-reflect iteration. It is never trapped: it wanders until it meets a solution.
class Reflections {
 public:
  Reflections(const Basis& basis, std::size_t size, std::uint64_t seed)
      : basis_(basis),
        size_(size),
        point_(basis.front().size()),
        given_(point_.size()),
        projected_(point_.size()) {
    Random random(seed);
    for (float& entry : std::span(point_).first(size))
      entry = static_cast<float>(random.uniform() - random.uniform());
  }

  // Takes a few steps. Returns the share of the nearest spins' squared length that is in the null space.
  double advance() {
    for (int step = 0; step < kStepsBetweenLooksAtSpins; ++step) {
      for (std::size_t v = 0; v < size_; ++v) given_[v] = 2 * spin(v) - point_[v];
      project();
      for (std::size_t v = 0; v < size_; ++v) point_[v] += kRelaxationOfStep * (projected_[v] - spin(v));
    }
    for (std::size_t v = 0; v < size_; ++v) given_[v] = spin(v);
    return project() / static_cast<double>(size_);
  }

  [[nodiscard]] Work work_of_advance() const {
    return kWorkPerEntryOfBasis * (kStepsBetweenLooksAtSpins + 1) *
           static_cast<double>(basis_.size() * size_);
  }

  [[nodiscard]] Bits sides() const {
    Bits sides(size_);
    for (std::size_t v = 0; v < size_; ++v) sides[v] = spin(v) > 0 ? 1 : 0;
    return sides;
  }

 private:
  [[nodiscard]] float spin(std::size_t v) const { return std::copysign(1.0F, point_[v]); }

  // Returns the projection's squared length.
  float project() {
    std::ranges::fill(projected_, 0);
    float squared_length = 0;
    for (const AlignedVector<float>& vector : basis_) {
      const float share = kernels_.dot(vector.data(), given_.data(), given_.size());
      squared_length =
          kernels_.add_and_dot(projected_.data(), share, vector.data(), given_.data(), given_.size());
    }
    return squared_length;
  }

  maxcut::VectorKernels kernels_ = maxcut::vector_kernels(best_simd_target());
  const Basis& basis_;
  std::size_t size_;
  AlignedVector<float> point_;
  AlignedVector<float> given_;
  AlignedVector<float> projected_;
};

class DouglasRachford final : public Method {
 public:
  DouglasRachford(const Views& views, std::uint64_t seed)
      : qubo_(views.presolved()), workers_(views.run_settings().workers), random_(seed) {}

  // Each of the first two slices may show that the method does not suit.
  Delivery advance(const Budget& budget) override {
    Delivery delivery;
    if (!std::exchange(has_looked_, true)) {
      const double skewness = skewness_of_spectrum(qubo_, random_);
      delivery.work = kSkewnessWorkPerCoupler * static_cast<double>(qubo_.coupler_count());
      delivery.has_ended = !(skewness > kLeastSkewness && skewness < kMostSkewness);
    } else if (walks_.empty()) {
      delivery.work = find_null_space(budget.stop);
      delivery.has_ended = walks_.empty();
    } else {
      reflect(budget, delivery);
    }
    work_ += delivery.work;
    return delivery;
  }

  [[nodiscard]] Outlook outlook() const override {
    const bool needs_null_space = has_looked_ && walks_.empty();
    return {.next_step = needs_null_space ? null_space_work(qubo_.size()) : 0,
            .threads = std::max<std::size_t>(walks_.size(), 1),
            .is_decisive = has_looked_ && work_ < kDecisiveReflectionWork};
  }

 private:
  Work find_null_space(const Stop& stop) {
    const maxcut::MaxCutForm form(qubo_, maxcut::MaxCutForm::Conflicts::kept, stop);
    const maxcut::CutGraph& graph = form.graph();
    maxcut::LowRankSolver solver(
        graph, maxcut::LowRankSolver::random_state(graph.size(), random_, kRankOfRelaxation));
    Work work =
        kGraphWorkPerCoupler * static_cast<double>(qubo_.coupler_count()) + null_space_work(graph.size());
    for (int k = 0; k < kDescentsOfRelaxation; ++k) work += solver.descend(kStepsPerDescent, stop);
    basis_ = null_space(graph, solver);
    while (!basis_.empty() && walks_.size() < workers_)
      walks_.emplace_back(basis_, graph.size(), random_.next());
    return work;
  }

  void reflect(const Budget& budget, Delivery& delivery) {
    struct Best {
      double share = 0;
      Bits sides;
      Work work = 0;
    };
    std::vector<Best> bests(walks_.size());
    parallel_for(walks_.size(), [&](std::size_t k) {
      for (Best& best = bests[k]; best.work < budget.work && best.share < kShareOfSolution;) {
        budget.stop.check();
        best.work += walks_[k].work_of_advance();
        if (const double share = walks_[k].advance(); share > best.share)
          std::tie(best.share, best.sides) = std::pair(share, walks_[k].sides());
      }
    });
    for (const Best& best : bests) delivery.work += best.work;
    const Best& best = *std::ranges::max_element(bests, {}, &Best::share);
    if (!best.sides.empty())
      delivery.finds.push_back(
          {qubo_.evaluated(descend(qubo_, maxcut::MaxCutForm::back(best.sides), budget.stop))});
    delivery.has_ended = best.share >= kShareOfSolution || work_ > kMostReflectionWork;
  }

  const Qubo& qubo_;
  std::size_t workers_;
  Random random_;
  bool has_looked_ = false;
  Basis basis_;
  std::vector<Reflections> walks_;  // One for each worker.
  Work work_ = 0;
};

}  // namespace

Role douglas_rachford_role(const Views& views) {
  const Variable size = views.presolved().size();
  const std::optional<Work> affordable = work_before_deadline(views.stop(), null_space_work(size));
  const bool suits =
      views.is_dense() && !views.has_penalties() && size >= kSmallestReflected && size <= kLargestReflected;
  return suits && affordable ? Role::long_shot : Role::absent;
}

MethodFactory douglas_rachford(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<DouglasRachford>(views, seed); };
}

}  // namespace kiln
