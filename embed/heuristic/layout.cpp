#include "embed/heuristic/layout.hpp"

#include <algorithm>
#include <cmath>

namespace kiln {
namespace {

// Hop distances to four far-apart landmarks give two rough axes, which is enough to unfold a mesh.
std::vector<Position> landmark_coordinates(const Graph& graph, Random& random) {
  std::vector<Position> points(graph.size());
  const auto farthest = [&](auto remoteness) {
    Vertex best = 0;
    for (Vertex v = 1; v < graph.size(); ++v) {
      if (remoteness(v) > remoteness(best)) best = v;
    }
    return graph.distances_from(best);
  };
  const auto hops = [](Vertex distance) { return distance == kNoVertex ? -1.0 : distance; };
  const auto start = farthest([&](Vertex v) { return graph.degree(v); });
  const auto west = farthest([&](Vertex v) { return hops(start[v]); });
  const auto east = farthest([&](Vertex v) { return hops(west[v]); });
  const auto middle = farthest([&](Vertex v) { return std::min(hops(west[v]), hops(east[v])); });
  const auto north =
      farthest([&](Vertex v) { return hops(middle[v]) + std::min(hops(west[v]), hops(east[v])); });
  const auto south =
      farthest([&](Vertex v) { return hops(north[v]) + std::min(hops(west[v]), hops(east[v])); });
  for (Vertex v = 0; v < graph.size(); ++v) {
    const double along = hops(west[v]) - hops(east[v]) + 0.1 * random.uniform();
    const double across = hops(north[v]) - hops(south[v]) + 0.1 * random.uniform();
    // Landmarks tend to be corners, so their axes are the diagonals.
    points[v] = {along + across, along - across};
  }
  return points;
}

// Vertices on a square grid, placed as in circuit design: by annealing swaps to shorten the edges.
class Placement {
 public:
  Placement(const Graph& graph, const std::vector<Position>& rough)
      : graph_(graph),
        side_(static_cast<int>(std::ceil(std::sqrt(graph.size())))),
        cells_(graph.size()),
        occupants_(static_cast<std::size_t>(side_) * side_, kNoVertex) {
    std::vector<Vertex> order(graph.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Vertex a, Vertex b) { return rough[a].x < rough[b].x; });
    for (int x = 0; x * side_ < static_cast<int>(order.size()); ++x) {
      const auto first = order.begin() + std::ptrdiff_t{x} * side_;
      const auto last = first + std::min<std::ptrdiff_t>(side_, order.end() - first);
      std::stable_sort(first, last, [&](Vertex a, Vertex b) { return rough[a].y < rough[b].y; });
      for (int y = 0; y < last - first; ++y) put(first[y], {x, y});
    }
  }

  void anneal(Random& random) {
    const auto edges = static_cast<double>(graph_.edge_count());
    if (edges == 0) return;
    double length = 0;
    for (Vertex v = 0; v < graph_.size(); ++v) length += wire_length(v, cells_[v], kNoVertex) / (2 * edges);
    // Starts cool when the edges are short already, so as not to melt an unfolded mesh.
    const double hot = 0.25 * (length - 1) * std::sqrt(2 * edges / graph_.size());
    const int reach = 1 + static_cast<int>(length / 1.5);
    const auto moves =
        static_cast<int>(std::min(600.0 * graph_.size(), 3e6 * graph_.size() / (edges + graph_.size())));
    for (int move = 0; move < moves; ++move) {
      const Vertex v = random.below(graph_.size());
      const Cell from = cells_[v];
      const auto step = [&] { return static_cast<int>(random.below(2 * reach + 1)) - reach; };
      const Cell to{from.x + step(), from.y + step()};
      if (to.x < 0 || to.y < 0 || to.x >= side_ || to.y >= side_) continue;
      const Vertex other = occupants_[to.x * side_ + to.y];
      int rise = wire_length(v, to, other) - wire_length(v, from, other);
      if (other != kNoVertex) rise += wire_length(other, from, v) - wire_length(other, to, v);
      if (rise > 0 && rise > 3 * hot * (moves - move) / moves * random.uniform() * random.uniform()) continue;
      put(other, from);
      put(v, to);
    }
  }

  [[nodiscard]] std::vector<Position> points() const {
    std::vector<Position> result;
    result.reserve(cells_.size());
    for (const Cell cell : cells_) result.push_back({(cell.x + 0.5) / side_, (cell.y + 0.5) / side_});
    return result;
  }

 private:
  struct Cell {
    int x = 0;
    int y = 0;
  };

  void put(Vertex v, Cell cell) {
    occupants_[cell.x * side_ + cell.y] = v;
    if (v != kNoVertex) cells_[v] = cell;
  }

  [[nodiscard]] int wire_length(Vertex v, Cell at, Vertex ignored) const {
    int total = 0;
    for (const Vertex other : graph_.neighbours(v)) {
      if (other != ignored) total += std::abs(cells_[other].x - at.x) + std::abs(cells_[other].y - at.y);
    }
    return total;
  }

  const Graph& graph_;
  int side_;
  std::vector<Cell> cells_;
  std::vector<Vertex> occupants_;
};

}  // namespace

std::vector<Position> layout_graph(const Graph& graph, Random& random) {
  if (graph.size() == 0) return {};
  Placement placement(graph, landmark_coordinates(graph, random));
  placement.anneal(random);
  return placement.points();
}

std::vector<Position> qubit_positions(const Chip& chip) {
  std::vector<Position> points(chip.graph.size());
  if (chip.lattice) {
    const Lattice& lattice = *chip.lattice;
    for (Qubit q = 0; q < points.size(); ++q) {
      const Segment& segment = lattice.segments[q];
      const double across = (segment.track + 0.5) / lattice.tracks;
      const double along = (segment.first + 0.5 * lattice.length) / lattice.tracks;
      points[q] = segment.direction == 0 ? Position{across, along} : Position{along, across};
    }
    return points;
  }
  const std::vector<Qubit> qubits = chip.qubits();
  std::vector<Vertex> rank(chip.graph.size());
  for (Vertex k = 0; k < qubits.size(); ++k) rank[qubits[k]] = k;
  std::vector<Edge> edges = chip.graph.edges();
  for (auto& edge : edges) edge = {rank[edge.first], rank[edge.second]};
  Random random(0);
  const std::vector<Position> laid_out = layout_graph(Graph(qubits.size(), edges), random);
  for (Vertex k = 0; k < qubits.size(); ++k) points[qubits[k]] = laid_out[k];
  return points;
}

}  // namespace kiln
