#include "engine/exact/maxcut/semidefinite/low_rank_solver.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace kiln::maxcut {
namespace {

// The rank is about this times the root of the number of vertices. A lower one makes each step cheaper, but
// the descent then stalls short of a feasible dual, and the tree grows.
constexpr double kRankPerRootOfSize = 3.5;
constexpr std::size_t kMostCorrections = 2;
// The penalty of an inequality is this, divided by its number of members.
constexpr double kPenalty = 0.1;
// The multipliers move further than the method of multipliers has it, as they often do in ADMM.
constexpr float kMultiplierStep = 1.5F;
// Where the heavy edges have just been contracted, the old multipliers would swamp the weights that are left.
constexpr double kLargestInheritedMultiplier = 1;
// A step is taken back if the slope at its end is uphill by this share of the slope at its start. The slopes
// are used in place of the Lagrangian's values, whose differences single precision would not show.
constexpr double kMostOvershoot = 0.9;
constexpr int kMostTrialsPerStep = 4;
constexpr float kLeastShrinking = 0.1F;
// Lighter weights would only give denormal numbers, which are slow.
constexpr double kLeastScaledWeight = 1e-12;
// See set_preconditioner.
constexpr float kLeastStiffness = 0.01F;
constexpr float kStiffnessPerPenalty = 0.1F;
// Below this, a slope or a curvature is rounding noise.
constexpr float kLeastSlope = 1e-13F;

// This share of a margin is divided by the vertices' gradients, and the rest by their stiffness.
constexpr double kShareOfMarginByGradient = 0.7;

// For each 16 dimensions.
constexpr double kWorkPerWeight = 0.45;
constexpr double kWorkPerMember = 2.5;
constexpr double kWorkPerVector = 40;

// A vertex's row of weights has about this length.
double scale_of(const CutGraph& graph) {
  const double squares = graph.sum_of_squared_weights();
  return squares > 0 ? std::sqrt(2 * squares / graph.size()) : 1;
}

}  // namespace

LowRankSolver::State LowRankSolver::random_state(Vertex size, Random& random, std::size_t most_rank) {
  const auto paddings =
      static_cast<std::size_t>(std::ceil(kRankPerRootOfSize * std::sqrt(size) / kRowPadding));
  State state{std::min(paddings * kRowPadding, most_rank), {}};
  state.vectors.resize(size * state.rank);
  for (float& each : state.vectors) each = static_cast<float>(random.uniform() - 0.5);
  return state;
}

LowRankSolver::LowRankSolver(const CutGraph& graph, State state)
    : scale_(scale_of(graph)), program_{graph.size(), state.rank, {}, std::move(state.inequalities)} {
  SparseRows& weights = program_.weights;
  for (Vertex v = 0; v < graph.size(); ++v) {
    for (const auto [to, e] : graph.arcs(v)) {
      const double weight = static_cast<double>(graph.edge(e).weight) / scale_;
      if (std::abs(weight) < kLeastScaledWeight) continue;
      weights.columns.push_back(to);
      weights.values.push_back(static_cast<float>(weight));
    }
    weights.starts.push_back(static_cast<std::uint32_t>(weights.columns.size()));
  }
  for (std::size_t size = 1; size < program_.penalties.size(); ++size)
    program_.penalties[size] = static_cast<float>(kPenalty / static_cast<double>(size));
  for (Hypermetric& inequality : program_.inequalities)
    inequality.multiplier = static_cast<float>(
        std::min(inequality.multiplier * state.scale / scale_, kLargestInheritedMultiplier));
  const std::size_t floats = state.vectors.size();
  direction_.resize(floats);
  point_ = trial_ = {
      AlignedVector<float>(floats), AlignedVector<float>(floats), std::vector<float>(graph.size()), {}};
  kernels_.move_on_spheres(program_, state.vectors.data(), 0, direction_.data(), point_.vectors.data());
}

void LowRankSolver::evaluate(VectorPoint& point) {
  point.multipliers.resize(program_.inequalities.size());
  kernels_.evaluate(program_, point);
}

// A vertex with heavy edges, or in many inequalities, takes shorter steps.
void LowRankSolver::set_preconditioner() {
  preconditioner_.clear();
  for (const float along : point_.diagonal) preconditioner_.push_back(std::abs(along) + kLeastStiffness);
  for (const Hypermetric& inequality : program_.inequalities) {
    for (const Hypermetric::Member member : inequality.members())
      preconditioner_[Hypermetric::vertex_of(member)] +=
          kStiffnessPerPenalty * program_.penalties[inequality.size];
  }
  for (float& stiffness : preconditioner_) stiffness = 1 / stiffness;
}

// The two loops of Nocedal (1980), with each update fused with the next product.
float LowRankSolver::choose_direction() {
  const std::size_t floats = direction_.size();
  float* const direction = direction_.data();
  const float* const gradient = point_.gradient.data();
  const std::size_t count = corrections_.size();
  direction_ = point_.gradient;
  std::array<float, kMostCorrections> shares{};
  float product = count > 0 ? kernels_.dot(direction, corrections_.back().step.data(), floats) : 0;
  for (std::size_t k = count; k-- > 0;) {
    shares[k] = product / corrections_[k].curvature;
    product = kernels_.add_and_dot(direction, -shares[k], corrections_[k].gradient_change.data(),
                                   k > 0 ? corrections_[k - 1].step.data() : direction, floats);
  }
  kernels_.scale_rows(program_, direction, preconditioner_.data(), step_size_, direction);
  const auto next_factor = [&](std::size_t k) {
    return k < count ? corrections_[k].gradient_change.data() : gradient;
  };
  product = kernels_.dot(direction, next_factor(0), floats);
  for (std::size_t k = 0; k < count; ++k) {
    product = kernels_.add_and_dot(direction, shares[k] - product / corrections_[k].curvature,
                                   corrections_[k].step.data(), next_factor(k + 1), floats);
  }
  return product;
}

void LowRankSolver::remember_step() {
  const std::size_t floats = direction_.size();
  spare_.step.resize(floats);
  spare_.gradient_change.resize(floats);
  float* const change = spare_.gradient_change.data();
  kernels_.subtract(trial_.vectors.data(), point_.vectors.data(), spare_.step.data(), floats);
  kernels_.subtract(trial_.gradient.data(), point_.gradient.data(), change, floats);
  spare_.curvature = kernels_.dot(spare_.step.data(), change, floats);
  if (!(spare_.curvature > kLeastSlope)) return;
  kernels_.scale_rows(program_, change, preconditioner_.data(), 1, direction_.data());
  step_size_ = spare_.curvature / kernels_.dot(change, direction_.data(), floats);
  corrections_.push_back(std::move(spare_));
  spare_ = {};
  if (corrections_.size() <= kMostCorrections) return;
  spare_ = std::move(corrections_.front());
  corrections_.erase(corrections_.begin());
}

Work LowRankSolver::descend(int steps, const Stop& stop) {
  evaluate(point_);
  set_preconditioner();
  int evaluations = 1;
  while (evaluations <= steps) {
    stop.check();
    const float slope = choose_direction();
    if (!(slope > kLeastSlope)) {
      corrections_.clear();
      break;
    }
    float length = 1;
    bool is_accepted = false;
    for (int trial = 0; trial < kMostTrialsPerStep && !is_accepted; ++trial, ++evaluations) {
      kernels_.move_on_spheres(program_, point_.vectors.data(), -length, direction_.data(),
                               trial_.vectors.data());
      evaluate(trial_);
      const float end_slope = kernels_.dot(trial_.gradient.data(), direction_.data(), direction_.size());
      is_accepted = end_slope > -kMostOvershoot * slope;
      length *= std::max(kLeastShrinking, slope / (slope - end_slope));
    }
    if (is_accepted) {
      remember_step();
      std::swap(point_, trial_);
    } else {
      corrections_.clear();
      step_size_ *= length;
    }
  }
  double members = 0;
  for (const Hypermetric& inequality : program_.inequalities) members += inequality.size;
  return evaluations * static_cast<double>(program_.rank) / kRowPadding *
         (kWorkPerWeight * static_cast<double>(program_.weights.values.size()) + kWorkPerMember * members +
          kWorkPerVector * static_cast<double>(program_.size));
}

void LowRankSolver::update_multipliers() {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < program_.inequalities.size(); ++k) {
    Hypermetric inequality = program_.inequalities[k];
    inequality.multiplier += kMultiplierStep * (point_.multipliers[k] - inequality.multiplier);
    if (point_.multipliers[k] > 0 && inequality.multiplier > 0) program_.inequalities[kept++] = inequality;
  }
  program_.inequalities.resize(kept);
}

// Sorted by size, so that the processor can predict the kernel's loops.
void LowRankSolver::add(const std::vector<Hypermetric>& inequalities) {
  program_.inequalities.insert(program_.inequalities.end(), inequalities.begin(), inequalities.end());
  std::stable_sort(program_.inequalities.begin(), program_.inequalities.end(),
                   [](const Hypermetric& a, const Hypermetric& b) { return a.size < b.size; });
}

// The dual is least feasible around the vertices whose gradients are largest.
std::vector<double> LowRankSolver::margin_shares() const {
  std::vector<double> shares;
  double all_gradients = 0;
  double all_stiffness = 0;
  for (std::size_t v = 0; v < program_.size; ++v) {
    const float* gradient = &point_.gradient[v * program_.rank];
    shares.push_back(std::sqrt(kernels_.dot(gradient, gradient, program_.rank) + kLeastSlope));
    all_gradients += shares.back();
    all_stiffness += 1 / preconditioner_[v];
  }
  for (std::size_t v = 0; v < program_.size; ++v)
    shares[v] = std::lerp(1 / preconditioner_[v] / all_stiffness, shares[v] / all_gradients,
                          kShareOfMarginByGradient);
  return shares;
}

SemidefiniteDual LowRankSolver::dual() const {
  SemidefiniteDual result{scale_, point_.diagonal, {}, margin_shares()};
  for (std::size_t k = 0; k < program_.inequalities.size(); ++k) {
    if (!(point_.multipliers[k] > 0)) continue;
    result.inequalities.push_back(program_.inequalities[k]);
    result.inequalities.back().multiplier = point_.multipliers[k];
  }
  return result;
}

double LowRankSolver::estimate() const {
  const double sum = std::accumulate(point_.diagonal.begin(), point_.diagonal.end(), 0.0) +
                     std::accumulate(point_.multipliers.begin(), point_.multipliers.end(), 0.0);
  return -sum * scale_ / 4;
}

// The lowest eigenvalue of the slack matrix is about as large as the gradient of one vertex.
double LowRankSolver::likely_margin() const {
  const double squares = kernels_.dot(point_.gradient.data(), point_.gradient.data(), point_.gradient.size());
  return std::sqrt(squares * static_cast<double>(program_.size)) * scale_ / 4;
}

GramMatrix LowRankSolver::gram_matrix() const {
  const std::size_t stride = (program_.size + kRowPadding - 1) / kRowPadding * kRowPadding;
  GramMatrix gram{program_.size, stride, AlignedVector<float>(program_.size * stride)};
  kernels_.fill_gram_matrix(program_, point_.vectors.data(), gram);
  return gram;
}

Bits LowRankSolver::rounded(Random& random) const {
  AlignedVector<float> normal(program_.rank);
  for (float& each : normal) each = static_cast<float>(random.uniform() - random.uniform());
  Bits sides(program_.size);
  for (std::size_t v = 0; v < program_.size; ++v)
    sides[v] = kernels_.dot(normal.data(), &point_.vectors[v * program_.rank], program_.rank) > 0 ? 1 : 0;
  return sides;
}

}  // namespace kiln::maxcut
