#include "engine/emulator/spectrum/lowest_levels.hpp"

#include <Spectra/JDSymEigsBase.h>
#include <fmt/format.h>

#include <algorithm>

namespace kiln {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// States beyond those asked for, which speed up the last of them and catch levels that come down from above.
constexpr Index kSpareStates = 2;
// The search space is cut back when it holds this many times the states that are followed.
constexpr Index kSearchSpaceFactor = 3;
// A matrix of up to this many rows for each state is diagonalised whole.
constexpr Index kDenseRowsPerState = 16;
// The residual at which a level has converged, as a share of the Hamiltonian's norm. The level's error is at
// most the residual, and usually about its square.
constexpr double kResidualShare = 3e-8;
constexpr Index kMostIterations = 2000;
// The steps of conjugate gradients that make each correction. They cost far less than a larger search space.
constexpr int kInnerSteps = 12;
// They end sooner once the square of their residual has fallen to this share.
constexpr double kInnerReduction = 1e-4;
// Corrections are made with the Hamiltonian shifted this far below its lowest level, as a share of the mean
// transverse field.
constexpr double kShiftShare = 0.2;
// The size of the random part of a start, which lets in the states that symmetry would keep out.
constexpr double kStartNoise = 1e-2;
// The most numbers that the states of one search may hold. With its search space, that is some 4 GiB.
constexpr Index kMostStateEntries = Index{1} << 25;

// The Hamiltonian as an operator for Spectra, without its matrix.
class MatrixFreeHamiltonian {
 public:
  using Scalar = double;

  explicit MatrixFreeHamiltonian(const TransverseIsing& terms)
      : energies_(classical_energies(terms.ising)), transverse_(terms.transverse) {}

  [[nodiscard]] Index rows() const { return static_cast<Index>(energies_.size()); }
  [[nodiscard]] Index cols() const { return rows(); }
  [[nodiscard]] Eigen::Map<const VectorXd> diagonal() const { return {energies_.data(), rows()}; }
  [[nodiscard]] double total_transverse() const {
    return std::accumulate(transverse_.begin(), transverse_.end(), 0.0);
  }
  [[nodiscard]] double mean_transverse() const {
    return total_transverse() / static_cast<double>(transverse_.size());
  }
  [[nodiscard]] double norm_bound() const { return diagonal().cwiseAbs().maxCoeff() + total_transverse(); }

  // There must be at least kRun rows.
  void apply(const double* state, double* product) const {
    for (std::size_t first = 0; first < energies_.size(); first += kRun) {
      Run sum = Run::Map(&energies_[first]) * Run::Map(state + first);
      for (std::size_t q = 0; q < kQubitsInRun; ++q) {
        for (std::size_t k = 0; k < kRun; ++k)
          sum.data()[k] -= transverse_[q] * state[first + (k ^ std::size_t{1} << q)];
      }
      for (std::size_t q = kQubitsInRun; q < transverse_.size(); ++q)
        sum -= transverse_[q] * Run::Map(state + (first ^ std::size_t{1} << q));
      Run::Map(product + first) = sum;
    }
  }

  [[nodiscard]] MatrixXd dense() const {
    MatrixXd matrix = diagonal().asDiagonal();
    for (Index row = 0; row < rows(); ++row) {
      for (std::size_t q = 0; q < transverse_.size(); ++q) matrix(row, row ^ Index{1} << q) = -transverse_[q];
    }
    return matrix;
  }

  MatrixXd operator*(const Eigen::Ref<const MatrixXd>& states) const {
    MatrixXd products(states.rows(), states.cols());
    for (Index k = 0; k < states.cols(); ++k) apply(states.col(k).data(), products.col(k).data());
    return products;
  }

 private:
  // The entries of a product are summed in registers, for all settings of the lowest qubits at once.
  static constexpr std::size_t kQubitsInRun = 4;
  static constexpr std::size_t kRun = std::size_t{1} << kQubitsInRun;
  using Run = Eigen::Array<double, kRun, 1>;

  std::vector<double> energies_;
  const std::vector<double>& transverse_;
};

// Spectra's generalised Davidson method. Unlike that of Lanczos it follows a block of states, and so finds
// degenerate levels. It also stays quick late in the anneal, where they crowd together.
class Davidson : public Spectra::JDSymEigsBase<Davidson, const MatrixFreeHamiltonian> {
 public:
  Davidson(const MatrixFreeHamiltonian& hamiltonian, Index levels, Index states, const Stop& stop)
      : JDSymEigsBase(hamiltonian, levels, states, kSearchSpaceFactor * states),
        states_(states),
        stop_(stop) {}

  [[nodiscard]] auto states() const { return m_ritz_pairs.ritz_vectors().leftCols(states_); }

  // Spectra calls this for the directions to add to the search space.
  [[nodiscard]] MatrixXd calculate_correction_vector() const {
    const double lowest = std::min(m_ritz_pairs.ritz_values()[0], m_matrix_operator.diagonal().minCoeff());
    const double shift = lowest - kShiftShare * m_matrix_operator.mean_transverse() -
                         kResidualShare * m_matrix_operator.norm_bound();
    // Spectra cuts an overfull space back before it looks at the new directions, so those need no work.
    const Index room = std::min(states_, m_max_search_space_size - m_search_space.size());
    if (room == 0) return m_ritz_pairs.residues().leftCols(1);
    MatrixXd corrections(m_matrix_operator.rows(), room);
    Index count = 0;
    for (Index k = 0; k < states_ && count < room; ++k) {
      stop_.check();
      if (!m_ritz_pairs.converged_eigenvalues()[k])
        corrections.col(count++) = roughly_solved(m_ritz_pairs.residues().col(k), shift).normalized();
    }
    return corrections.leftCols(count);
  }

 private:
  // A few steps towards (H - shift) x = residual, by conjugate gradients with the diagonal as the
  // preconditioner.
  [[nodiscard]] VectorXd roughly_solved(VectorXd residual, double shift) const {
    const VectorXd inverse = (m_matrix_operator.diagonal().array() - shift).inverse();
    VectorXd solution = VectorXd::Zero(residual.size());
    VectorXd direction = inverse.cwiseProduct(residual);
    VectorXd product(residual.size());
    double size = residual.dot(direction);
    const double small_size = kInnerReduction * size;
    for (int step = 0; step < kInnerSteps && size > small_size; ++step) {
      m_matrix_operator.apply(direction.data(), product.data());
      product -= shift * direction;
      const double curvature = direction.dot(product);
      // The shift is not below all levels yet.
      if (curvature <= 0) return direction;
      solution += size / curvature * direction;
      residual -= size / curvature * product;
      const double next_size = residual.dot(inverse.cwiseProduct(residual));
      direction = inverse.cwiseProduct(residual) + next_size / size * direction;
      size = next_size;
    }
    return solution;
  }

  Index states_;
  const Stop& stop_;
};

}  // namespace

std::vector<double> classical_energies(const Ising& ising) {
  // With all qubits down first. Raising one doubles the table.
  const std::size_t qubits = ising.biases.size();
  std::vector<double> energies{-std::accumulate(ising.biases.begin(), ising.biases.end(), 0.0)};
  std::vector<double> couplers(qubits * qubits);
  for (const auto& [a, b, strength] : ising.couplings) {
    energies[0] += strength;
    couplers[a * qubits + b] += strength;
    couplers[b * qubits + a] += strength;
  }
  for (std::size_t q = 0; q < qubits; ++q) {
    const std::span<const double> own(&couplers[q * qubits], qubits);
    std::vector<double> rises{2 * (ising.biases[q] - std::accumulate(own.begin(), own.end(), 0.0))};
    for (std::size_t other = 0; other < q; ++other) {
      for (std::size_t at = 0; at < std::size_t{1} << other; ++at)
        rises.push_back(rises[at] + 4 * own[other]);
    }
    for (std::size_t at = 0; at < rises.size(); ++at) energies.push_back(energies[at] + rises[at]);
  }
  return energies;
}

std::vector<double> LowestLevels::of(const TransverseIsing& terms) {
  stop_.check();
  const MatrixFreeHamiltonian hamiltonian(terms);
  const auto levels = static_cast<Index>(levels_);
  const Index rows = hamiltonian.rows();
  const Index states = levels + kSpareStates;
  const double tolerance = kResidualShare * hamiltonian.norm_bound();
  // No level is further from one of the diagonal than the norm of the rest.
  if (hamiltonian.total_transverse() <= tolerance) {
    std::vector<double> lowest(levels_);
    std::partial_sort_copy(hamiltonian.diagonal().begin(), hamiltonian.diagonal().end(), lowest.begin(),
                           lowest.end());
    return lowest;
  }
  if (rows <= kDenseRowsPerState * states) {
    const VectorXd all =
        Eigen::SelfAdjointEigenSolver<MatrixXd>(hamiltonian.dense(), Eigen::EigenvaluesOnly).eigenvalues();
    return {all.begin(), all.begin() + levels};
  }
  if (rows * states > kMostStateEntries)
    throw InputError(fmt::format("{} levels of {} qubits would need too much memory; the most is {}", levels,
                                 terms.transverse.size(), kMostStateEntries / rows - kSpareStates));
  states_.resize(static_cast<std::size_t>(rows * states));
  for (double& amplitude : states_) amplitude += kStartNoise * (2 * random_.uniform() - 1) / std::sqrt(rows);
  MatrixXd start = Eigen::Map<MatrixXd>(states_.data(), rows, states);
  Spectra::QR_orthogonalisation(start);
  Davidson solver(hamiltonian, levels, states, stop_);
  solver.compute_with_guess(start, Spectra::SortRule::SmallestAlge, kMostIterations, tolerance);
  if (solver.info() != Spectra::CompInfo::Successful)
    throw SamplerError(
        "the lowest levels did not converge; ask for more of them, which separates crowded ones");
  Eigen::Map<MatrixXd>(states_.data(), rows, states) = solver.states();
  const VectorXd lowest = solver.eigenvalues();
  return {lowest.begin(), lowest.end()};
}

}  // namespace kiln
