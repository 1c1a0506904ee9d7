#include "engine/search/special/equations/null_space.hpp"

#include <Eigen/Eigenvalues>

#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {
namespace {

constexpr int kVectorsForSkewness = 4;
// A gap is sought over this share of the eigenvalues, and they must rise by this factor across it.
constexpr double kWidthOfGap = 0.02;
constexpr double kLeastRiseAcrossGap = 4;
constexpr Work kWorkPerCubedVertex = 0.6;

RealVector times_couplers(const Qubo& qubo, const RealVector& vector) {
  RealVector product(vector.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const auto [to, weight] : qubo.row(v)) product[v] += weight * vector[to];
  }
  return product;
}

// The relaxation's own solution makes up to about the root of the size of them 0, whatever the problem.
Eigen::Index count_below_gap(const Eigen::VectorXf& rising) {
  const auto size = static_cast<double>(rising.size());
  const auto width = static_cast<Eigen::Index>(std::ceil(kWidthOfGap * size));
  Eigen::Index count = 0;
  double steepest = kLeastRiseAcrossGap;
  for (auto k = static_cast<Eigen::Index>(std::sqrt(size)); 2 * k < rising.size(); ++k) {
    const double rise = (rising[k + width] - rising[0]) / (rising[k - 1] - rising[0]);
    if (rise > steepest) std::tie(steepest, count) = std::pair(rise, k);
  }
  return count;
}

}  // namespace

// Hutchinson's estimates of the traces of the matrix's square and its cube.
double skewness_of_spectrum(const Qubo& qubo, Random& random) {
  double squares = 0;
  double cubes = 0;
  for (int k = 0; k < kVectorsForSkewness; ++k) {
    RealVector spins(qubo.size());
    for (double& spin : spins) spin = random.coin() ? 1 : -1;
    const RealVector product = times_couplers(qubo, spins);
    squares += dot(product, product);
    cubes += dot(product, times_couplers(qubo, product));
  }
  return cubes / squares * std::sqrt(kVectorsForSkewness * qubo.size() / squares);
}

std::vector<AlignedVector<float>> null_space(const maxcut::CutGraph& graph,
                                             const maxcut::LowRankSolver& solver) {
  const maxcut::SemidefiniteDual dual = solver.dual();
  Eigen::MatrixXf slack = Eigen::MatrixXf::Zero(graph.size(), graph.size());
  for (maxcut::Vertex v = 0; v < graph.size(); ++v) {
    for (const auto [to, edge] : graph.arcs(v))
      slack(to, v) = static_cast<float>(static_cast<double>(graph.edge(edge).weight) / dual.scale);
    slack(v, v) = -dual.diagonal[v];
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXf> spectrum(slack);
  if (spectrum.info() != Eigen::Success) return {};
  const std::size_t padded =
      (graph.size() + maxcut::kRowPadding - 1) / maxcut::kRowPadding * maxcut::kRowPadding;
  std::vector basis(count_below_gap(spectrum.eigenvalues()), AlignedVector<float>(padded));
  for (std::size_t k = 0; k < basis.size(); ++k)
    std::copy_n(spectrum.eigenvectors().col(static_cast<Eigen::Index>(k)).data(), graph.size(),
                basis[k].begin());
  return basis;
}

Work null_space_work(std::size_t vertices) {
  return kWorkPerCubedVertex * std::pow(static_cast<double>(vertices), 3);
}

}  // namespace kiln
