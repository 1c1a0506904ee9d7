#include "engine/search/qubo/bifurcation/forces.hpp"

#include <array>
#include <numeric>

#include "engine/runtime/parallel.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {
namespace {

// The force of a typical field. About half of Goto's force does best on long runs.
constexpr double kTypicalForce = 0.28;
// A row counts as having at least this share of the typical norm, since its linear weight may still be large.
constexpr double kLeastRowNorm = 0.1;

// Once the rows are scaled to a norm of 1, the eigenvalues of random couplers end here (Wigner).
constexpr double kEdgeOfBulk = 2;
// An eigenvalue above this is stiff.
constexpr double kLeastStiffValue = 2.2;
// Adding this to all eigenvalues lets the power method prefer the positive ones.
constexpr float kEigenvalueShift = 1;
constexpr std::size_t kMostStiffModes = 8;
// The passes over the couplers after which a stiff mode shows, if there is one.
constexpr double kPassesToDetect = 5;
// A large problem gets fewer, which visit this many couplers in all. The first shows the usual mode.
constexpr double kMostCouplersToDetect = 2e6;
// The passes after which the modes are known well enough.
constexpr int kPassesToConverge = 14;
// How quickly the slow part of a mode's force follows, relative to the part that acts at once.
constexpr float kSlowGain = 0.2F;
constexpr Variable kRowsPerTask = 128;

// Subspace iteration on S Q S, for a diagonal S. One pass over the couplers serves all its vectors.
class SubspaceIteration {
 public:
  using Entries = std::array<float, kMostStiffModes>;

  // The first vector starts as all ones would be after scaling, which is the usual stiff mode.
  SubspaceIteration(const Qubo& qubo, std::span<const double> scales)
      : qubo_(qubo), scales_(scales), vectors_(qubo.size()) {
    Random random(qubo.size());
    for (Variable v = 0; v < qubo.size(); ++v) {
      for (float& entry : vectors_[v]) entry = static_cast<float>(2 * random.uniform() - 1);
      vectors_[v].front() = static_cast<float>(scales.front() / scales[v]);
    }
    orthonormalise();
  }

  void advance(int passes, const Stop& stop) {
    for (int pass = 0; pass < passes; ++pass) {
      std::vector<Entries> products(qubo_.size());
      parallel_for((qubo_.size() + kRowsPerTask - 1) / kRowsPerTask, [&](std::size_t task) {
        stop.check();
        const auto first = static_cast<Variable>(task * kRowsPerTask);
        for (Variable v = first; v < std::min(first + kRowsPerTask, qubo_.size()); ++v)
          products[v] = product(v);
      });
      for (std::size_t k = 0; k < kMostStiffModes; ++k)
        values_[k] = dot(products, k, vectors_, k) - kEigenvalueShift;
      vectors_ = std::move(products);
      orthonormalise();
    }
  }

  // The Rayleigh quotients of the vectors before the last pass.
  [[nodiscard]] const std::array<double, kMostStiffModes>& values() const { return values_; }
  [[nodiscard]] float entry(Variable v, std::size_t k) const { return vectors_[v][k]; }

 private:
  static double dot(std::span<const Entries> a, std::size_t j, std::span<const Entries> b, std::size_t k) {
    double sum = 0;
    for (std::size_t v = 0; v < a.size(); ++v) sum += a[v][j] * b[v][k];
    return sum;
  }

  [[nodiscard]] Entries product(Variable v) const {
    Entries sums = vectors_[v];
    for (float& sum : sums) sum *= kEigenvalueShift;
    for (const auto [to, weight] : qubo_.row(v)) {
      const auto scaled = static_cast<float>(weight * scales_[v] * scales_[to]);
      for (std::size_t k = 0; k < kMostStiffModes; ++k) sums[k] += scaled * vectors_[to][k];
    }
    return sums;
  }

  void orthonormalise() {
    for (std::size_t k = 0; k < kMostStiffModes; ++k) {
      for (std::size_t j = 0; j < k; ++j) {
        const auto overlap = static_cast<float>(dot(vectors_, j, vectors_, k));
        for (Entries& entries : vectors_) entries[k] -= overlap * entries[j];
      }
      const auto norm = static_cast<float>(std::sqrt(dot(vectors_, k, vectors_, k)));
      for (Entries& entries : vectors_) entries[k] = norm > 0 ? entries[k] / norm : 0;
    }
  }

  const Qubo& qubo_;
  std::span<const double> scales_;
  std::vector<Entries> vectors_;
  std::array<double, kMostStiffModes> values_{};
};

}  // namespace

ForceModel::ForceModel(const Qubo& qubo, const RoundedMatrix& matrix, const Stop& stop)
    : couplings(matrix.linear().size()) {
  const std::vector<double>& norms = matrix.row_norms();
  const double typical_norm =
      std::sqrt(std::inner_product(norms.begin(), norms.end(), norms.begin(), 0.0) / qubo.size());
  std::vector<double> scales(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    const double norm = std::max(norms[v], kLeastRowNorm * typical_norm);
    // On random bits, a field deviates by half the norm of its row.
    couplings[v] = static_cast<float>(kTypicalForce / (norm / 2));
    scales[v] = 1 / std::sqrt(norm) / std::sqrt(matrix.step());
  }

  SubspaceIteration iteration(qubo, scales);
  const auto passes = static_cast<int>(
      std::clamp(kMostCouplersToDetect / static_cast<double>(qubo.coupler_count()), 1.0, kPassesToDetect));
  iteration.advance(passes, stop);
  if (std::ranges::max(iteration.values()) < kLeastStiffValue) return;
  iteration.advance(kPassesToConverge - passes, stop);
  for (std::size_t k = 0; k < kMostStiffModes; ++k) {
    if (iteration.values()[k] < kLeastStiffValue) continue;
    StiffMode mode{couplings, couplings, static_cast<float>(kEdgeOfBulk / iteration.values()[k])};
    for (Variable v = 0; v < qubo.size(); ++v) {
      mode.probe[v] = iteration.entry(v, k) * std::sqrt(couplings[v]);
      mode.direction[v] = iteration.entry(v, k) / std::sqrt(couplings[v]);
    }
    modes.push_back(std::move(mode));
  }
}

const float* DampedFields::of(const AlignedVector<float>& fields, const ParticleKernels& kernels) {
  if (model_.modes.empty()) return fields.data();
  damped_ = fields;
  for (std::size_t k = 0; k < slow_parts_.size(); ++k) {
    const StiffMode& mode = model_.modes[k];
    const float fast_part = kernels.dot(mode.probe, fields) - slow_parts_[k];
    kernels.add_multiple(damped_, (mode.softening - 1) * fast_part, mode.direction);
    slow_parts_[k] += kSlowGain * mode.softening * fast_part;
  }
  return damped_.data();
}

}  // namespace kiln
