#pragma once

#include <optional>

#include "engine/runtime/work.hpp"
#include "engine/transform/maxcut/cut_graph.hpp"

namespace kiln::maxcut {

// How to factorise a symmetric matrix with the pattern of a graph. In an order that keeps the factor sparse,
// the last columns still fill up. So the first are factorised as sparse, and the rest as one dense matrix.
struct CholeskyPlan {
  // For any pattern.
  static CholeskyPlan dense(Vertex size);
  // Nothing if it would take more work than this, or too much memory.
  static std::optional<CholeskyPlan> for_graph(const CutGraph& graph, Work most_work, const Stop& stop);

  std::vector<Vertex> places;  // Of each vertex in the order.
  Vertex sparse_columns = 0;
  Work work = 0;
};

// A symmetric matrix that is to be tested. The plan must outlive this.
class SymmetricMatrix {
 public:
  explicit SymmetricMatrix(const CholeskyPlan& plan);

  // Adds to the entries (a, b) and (b, a), which are one if a is b.
  void add(Vertex a, Vertex b, double value) {
    const auto [column, row] = std::minmax(plan_->places[a], plan_->places[b]);
    const std::size_t first = plan_->sparse_columns;
    if (column < first) return sparse_.push_back({row, column, value});
    dense_[(column - first) * (plan_->places.size() - first) + row - first] += value;
  }

  // If Cholesky's factorisation runs to its end in floating point, this returns a small number e such that
  // no eigenvalue is below -e (Demmel, 1989; Rump, 2006). It uses the matrix up. Throws Interrupted after a
  // stop.
  std::optional<double> verify_semidefinite(const Stop& stop) &&;

 private:
  struct Entry {
    Vertex row;
    Vertex column;
    double value;
  };

  bool eliminate_sparse_columns(const Stop& stop);
  bool factorise_dense_columns(const Stop& stop);

  const CholeskyPlan* plan_;
  std::vector<Entry> sparse_;
  std::vector<double> dense_;  // The lower triangle, by columns.
};

}  // namespace kiln::maxcut
