#include "engine/transform/maxcut/cut_graph.hpp"

#include <numeric>
#include <utility>

namespace kiln::maxcut {

Weight greatest_common_divisor(Weight a, Weight b) {
  while (b != 0) a = std::exchange(b, a % b);
  return a;
}

CutGraph::CutGraph(Vertex size, const std::vector<Edge>& edges, const Stop& stop)
    : starts_(std::size_t{size} + 1) {
  merge_parallel_edges(edges, stop);
  for (const Edge& each : edges_) {
    ++starts_[each.a + 1];
    ++starts_[each.b + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  arcs_.resize(starts_.back());
  std::vector<std::size_t> next = starts_;
  for (EdgeIndex e = 0; e < edge_count(); ++e) {
    stop.poll(e);
    arcs_[next[edges_[e].a]++] = {edges_[e].b, e};
    arcs_[next[edges_[e].b]++] = {edges_[e].a, e};
  }
  measure_weights();
}

// A counting sort groups the edges by their lower end. Within a group, parallel ones share their higher end.
void CutGraph::merge_parallel_edges(const std::vector<Edge>& edges, const Stop& stop) {
  std::vector<std::size_t> next(starts_.size());
  for (const Edge& each : edges) ++next[std::min(each.a, each.b) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<EdgeIndex> order(edges.size());
  for (EdgeIndex e = 0; e < edges.size(); ++e) order[next[std::min(edges[e].a, edges[e].b)]++] = e;

  edges_.reserve(edges.size());
  std::vector<EdgeIndex> latest_edge_to(size());
  for (std::size_t k = 0; k < order.size(); ++k) {
    stop.poll(k);
    const Edge& given = edges[order[k]];
    const auto [a, b] = std::minmax(given.a, given.b);
    EdgeIndex& latest = latest_edge_to[b];
    if (latest >= edges_.size() || edges_[latest].a != a || edges_[latest].b != b) {
      latest = edge_count();
      edges_.push_back({a, b, 0});
    }
    edges_[latest].weight += given.weight;
  }
  std::erase_if(edges_, [](const Edge& each) { return each.a == each.b || each.weight == 0; });
}

// A cut is the sum of the weighted degrees on one side, less twice the weights within that side.
void CutGraph::measure_weights() {
  Weight step = 0;
  std::vector<Weight> degrees(size());
  for (const auto& [a, b, weight] : edges_) {
    positive_weight_ += std::max<Weight>(weight, 0);
    total_magnitude_ += magnitude(weight);
    degrees[a] += weight;
    degrees[b] += weight;
    if (step != 2) step = greatest_common_divisor(2 * magnitude(weight), step);
  }
  for (const Weight degree : degrees) step = greatest_common_divisor(magnitude(degree), step);
  cut_step_ = std::max<Weight>(step, 1);
}

Weight CutGraph::cut(const Bits& sides) const {
  Weight sum = 0;
  for (const auto& [a, b, weight] : edges_) sum += sides[a] != sides[b] ? weight : 0;
  return sum;
}

void improve_locally(const CutGraph& graph, Bits& sides) {
  std::vector<Weight> gains(graph.size());
  for (const auto& [a, b, weight] : graph.edges()) {
    const Weight gain = sides[a] == sides[b] ? weight : -weight;
    gains[a] += gain;
    gains[b] += gain;
  }
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    for (Vertex v = 0; v < graph.size(); ++v) {
      if (gains[v] <= 0) continue;
      sides[v] ^= 1;
      gains[v] = -gains[v];
      for (const auto [to, e] : graph.arcs(v))
        gains[to] += (sides[to] == sides[v] ? 2 : -2) * graph.edge(e).weight;
      has_moved = true;
    }
  }
}

}  // namespace kiln::maxcut
