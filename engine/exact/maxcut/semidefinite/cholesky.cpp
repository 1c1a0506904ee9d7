#include "engine/exact/maxcut/semidefinite/cholesky.hpp"

#include <Eigen/Cholesky>
#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <numeric>

#include "engine/runtime/parallel.hpp"

namespace kiln::maxcut {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

// A graph with more than this share of all edges fills up at once.
constexpr double kLeastDenseShareOfEdges = 0.05;
// That takes 800 MB.
constexpr Vertex kMostDenseColumns = 10'000;
// Eigen's ordering and its sparse factorisation see no stop, so they get only what takes about a second.
constexpr EdgeIndex kMostOrderedEdges = 500'000;
constexpr Work kMostSparseWork = 1.5e9;
constexpr double kWorkPerSparseProduct = 1.5;
constexpr double kWorkPerDenseProduct = 0.2;
constexpr double kWorkPerDenseEntry = 4;
// The dense columns are factorised this many at a time, with a look for a stop in between.
constexpr Eigen::Index kPanelWidth = 128;

Work dense_work(double size) { return size * size * (kWorkPerDenseEntry + kWorkPerDenseProduct * size / 6); }

// Approximate minimum degree (Amestoy, Davis and Duff, 1996).
std::vector<Vertex> sparse_order(const CutGraph& graph) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(graph.size() + graph.edge_count());
  for (Vertex v = 0; v < graph.size(); ++v) entries.emplace_back(v, v, 1);
  for (const auto& edge : graph.edges()) entries.emplace_back(edge.b, edge.a, 1);
  SparseMatrix pattern(graph.size(), graph.size());
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(pattern, order);
  return {order.indices().begin(), order.indices().end()};
}

}  // namespace

CholeskyPlan CholeskyPlan::dense(Vertex size) {
  CholeskyPlan plan{std::vector<Vertex>(size), 0, dense_work(size)};
  std::iota(plan.places.begin(), plan.places.end(), 0);
  return plan;
}

std::optional<CholeskyPlan> CholeskyPlan::for_graph(const CutGraph& graph, Work most_work, const Stop& stop) {
  const Vertex size = graph.size();
  CholeskyPlan plan = dense(size);
  if (graph.edge_count() <= std::min<double>(kLeastDenseShareOfEdges * size * size / 2, kMostOrderedEdges)) {
    const std::vector<Vertex> order = sparse_order(graph);
    for (Vertex place = 0; place < size; ++place) plan.places[order[place]] = place;
    // A column of the factor has the rows of the matrix's column, and hands them on to the first of them.
    std::vector<std::vector<Vertex>> rows(size);
    Work sparse_work = 0;
    for (Vertex column = 0; column < size && sparse_work < kMostSparseWork; ++column) {
      stop.poll(column);
      if (const Work work = sparse_work + dense_work(size - column); work < plan.work) {
        plan.work = work;
        plan.sparse_columns = column;
      }
      std::vector<Vertex> below = std::move(rows[column]);
      for (const auto arc : graph.arcs(order[column])) {
        if (plan.places[arc.to] > column) below.push_back(plan.places[arc.to]);
      }
      std::sort(below.begin(), below.end());
      below.erase(std::unique(below.begin(), below.end()), below.end());
      if (below.empty()) continue;
      rows[below[0]].insert(rows[below[0]].end(), below.begin() + 1, below.end());
      sparse_work += kWorkPerSparseProduct * static_cast<double>(below.size() * below.size()) / 2;
    }
  }
  if (plan.work > most_work || size - plan.sparse_columns > kMostDenseColumns) return std::nullopt;
  return plan;
}

SymmetricMatrix::SymmetricMatrix(const CholeskyPlan& plan) : plan_(&plan) {
  const std::size_t columns = plan.places.size() - plan.sparse_columns;
  dense_.resize(columns * columns);
}

// Leaves the Schur complement in the dense columns.
bool SymmetricMatrix::eliminate_sparse_columns(const Stop& stop) {
  const Vertex first = plan_->sparse_columns;
  if (first == 0) return true;
  const auto rest = static_cast<Vertex>(plan_->places.size() - first);
  std::vector<Eigen::Triplet<double>> corner_entries;
  std::vector<Eigen::Triplet<double>> border_entries;
  for (const auto [row, column, value] : sparse_) {
    if (row < first) {
      corner_entries.emplace_back(row, column, value);
    } else {
      border_entries.emplace_back(column, row - first, value);
    }
  }
  SparseMatrix corner(first, first);
  SparseMatrix border(first, rest);
  corner.setFromTriplets(corner_entries.begin(), corner_entries.end());
  border.setFromTriplets(border_entries.begin(), border_entries.end());

  const Eigen::SimplicialLLT<SparseMatrix, Eigen::Lower, Eigen::NaturalOrdering<int>> factor(corner);
  if (factor.info() != Eigen::Success || !factor.matrixL().nestedExpression().coeffs().allFinite())
    return false;
  stop.check();
  factor.matrixL().solveInPlace(border);
  const SparseMatrix below = border.transpose();
  for (Vertex column = 0; column < first; ++column) {
    stop.poll(column);
    for (SparseMatrix::InnerIterator a(below, column); a; ++a) {
      for (SparseMatrix::InnerIterator b = a; b; ++b)
        dense_[a.row() * rest + b.row()] -= a.value() * b.value();
    }
  }
  return true;
}

bool SymmetricMatrix::factorise_dense_columns(const Stop& stop) {
  const auto size = static_cast<Eigen::Index>(plan_->places.size() - plan_->sparse_columns);
  Eigen::Map<Eigen::MatrixXd> matrix(dense_.data(), size, size);
  for (Eigen::Index first = 0; first < size; first += kPanelWidth) {
    stop.check();
    const Eigen::Index width = std::min(kPanelWidth, size - first);
    const Eigen::Index next = first + width;
    Eigen::Ref<Eigen::MatrixXd> corner = matrix.block(first, first, width, width);
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factor(corner);
    // Eigen takes a pivot that is not a number for a positive one.
    if (factor.info() != Eigen::Success || !corner.diagonal().allFinite()) return false;
    if (next == size) break;
    auto panel = matrix.block(next, first, size - next, width);
    factor.matrixU().solveInPlace<Eigen::OnTheRight>(panel);
    parallel_for((size - next + kPanelWidth - 1) / kPanelWidth, [&](std::size_t k) {
      const Eigen::Index start = static_cast<Eigen::Index>(k) * kPanelWidth;
      const Eigen::Index rows = size - next - start;
      const Eigen::Index columns = std::min(kPanelWidth, rows);
      matrix.block(next + start, next + start, rows, columns).noalias() -=
          panel.bottomRows(rows) * panel.middleRows(start, columns).transpose();
    });
  }
  return true;
}

// The computed factor L satisfies L L' = A + E, where |E| is at most (n + 1) u |L| |L'| to first order,
// whatever the order of the sums. So the norm of E is at most about (n + 1) u times the trace of A, for the
// unit roundoff u. Four times that is allowed here, which also covers divisions that are done by reciprocals.
std::optional<double> SymmetricMatrix::verify_semidefinite(const Stop& stop) && {
  const std::size_t size = plan_->places.size();
  const std::size_t rest = size - plan_->sparse_columns;
  double trace = 0;
  for (const Entry& entry : sparse_) trace += entry.row == entry.column ? std::abs(entry.value) : 0;
  for (std::size_t k = 0; k < rest; ++k) trace += std::abs(dense_[k * rest + k]);
  if (!eliminate_sparse_columns(stop) || !factorise_dense_columns(stop)) return std::nullopt;
  constexpr double kUnderflowAllowance = 1e-200;
  return 2 * static_cast<double>(size + 2) * std::numeric_limits<double>::epsilon() * trace +
         kUnderflowAllowance;
}

}  // namespace kiln::maxcut
