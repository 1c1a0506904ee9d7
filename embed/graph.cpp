#include "embed/graph.hpp"

#include <algorithm>
#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>

namespace kiln {

struct Graph::Storage {
  using Rows = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, boost::no_property,
                                                  boost::no_property, Vertex, std::uint32_t>;
  Storage(const std::vector<Edge>& arcs, Vertex size)
      : rows(boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(), size) {}
  Rows rows;
};

Graph::Graph(std::size_t size, const std::vector<Edge>& edges) : size_(static_cast<Vertex>(size)) {
  std::vector<Edge> arcs;
  arcs.reserve(2 * edges.size());
  for (const auto& [a, b] : edges) {
    if (a != b) arcs.emplace_back(std::minmax(a, b));
  }
  if (!std::is_sorted(arcs.begin(), arcs.end())) std::sort(arcs.begin(), arcs.end());
  arcs.erase(std::unique(arcs.begin(), arcs.end()), arcs.end());
  // Boost's bucket sort is stable, so listing the downward arcs first leaves every row sorted.
  const std::size_t count = arcs.size();
  for (std::size_t k = 0; k < count; ++k) {
    arcs.push_back(arcs[k]);
    std::swap(arcs[k].first, arcs[k].second);
  }
  storage_ = std::make_shared<const Storage>(arcs, size_);
  starts_ = storage_->rows.m_forward.m_rowstart.data();
  targets_ = storage_->rows.m_forward.m_column.data();
}

std::size_t Graph::max_degree() const {
  std::size_t most = 0;
  for (Vertex v = 0; v < size_; ++v) most = std::max(most, degree(v));
  return most;
}

bool Graph::has_edge(Vertex a, Vertex b) const {
  if (a >= size_) return false;
  const auto row = neighbours(a);
  return std::binary_search(row.begin(), row.end(), b);
}

std::vector<Edge> Graph::edges() const {
  std::vector<Edge> all;
  all.reserve(edge_count());
  for (Vertex a = 0; a < size_; ++a) {
    for (const Vertex b : neighbours(a)) {
      if (a < b) all.emplace_back(a, b);
    }
  }
  return all;
}

std::vector<Vertex> Graph::distances_from(Vertex source) const {
  std::vector<Vertex> distances(size_, kNoVertex);
  distances[source] = 0;
  const auto recorder = boost::record_distances(distances.data(), boost::on_tree_edge());
  boost::breadth_first_search(storage_->rows, source, boost::visitor(boost::make_bfs_visitor(recorder)));
  return distances;
}

}  // namespace kiln
