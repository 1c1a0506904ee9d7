#include "embed/native/grid.hpp"

#include <algorithm>
#include <limits>
#include <queue>
#include <set>

// The grid grows from one vertex like a crystal. A vertex must lie beside all its placed neighbours, and
// round a corner from any vertex with which it shares a square. The vertex with the fewest such sites goes
// next. Where it has several, they are as a rule mirror images.
namespace kiln {
namespace {

using Site = Grid::Site;

constexpr std::size_t kDegreeOfCubicGrid = 6;
constexpr std::size_t kDegreeOfSquareGrid = 4;
// With fewer edges for each vertex, a graph has too few squares to tell, and needs fewer qubits another way.
constexpr double kLeastEdgesPerVertex = 1.55;
constexpr double kLeastPlacedShare = 0.95;

class Crystal {
 public:
  explicit Crystal(const Graph& graph)
      : graph_(graph), axes_(graph.max_degree() > kDegreeOfSquareGrid ? 3 : 2), sites_(graph.size()) {}

  std::vector<std::optional<Site>> grow() {
    Vertex seed = 0;
    while (graph_.degree(seed) < graph_.max_degree()) ++seed;
    for (place(seed, {}); !queue_.empty();) {
      const Vertex v = std::get<2>(queue_.top());
      queue_.pop();
      if (sites_[v]) continue;
      if (const std::vector<Site> sites = open_sites(v); !sites.empty()) place(v, sites.front());
    }
    return sites_;
  }

 private:
  void place(Vertex v, Site site) {
    sites_[v] = site;
    taken_.insert(site);
    const auto consider = [&](Vertex other) {
      const std::size_t choices = sites_[other] ? 0 : open_sites(other).size();
      if (choices > 0) queue_.emplace(choices, ++clock_, other);
    };
    for (const Vertex near : graph_.neighbours(v)) {
      consider(near);
      for (const Vertex far : graph_.neighbours(near)) consider(far);
    }
  }

  [[nodiscard]] bool share_square(Vertex v, Vertex via, Vertex other) const {
    const auto all = graph_.neighbours(v);
    return std::any_of(all.begin(), all.end(),
                       [&](Vertex k) { return k != via && graph_.has_edge(k, other); });
  }

  [[nodiscard]] std::vector<Site> sites_beside(Vertex v, Vertex via) const {
    std::vector<Site> sites;
    for (int direction = 0; direction < 2 * axes_; ++direction) {
      Site ahead = *sites_[via];
      Site behind = ahead;
      const int step = direction % 2 == 0 ? 1 : -1;
      ahead[direction / 2] += step;
      behind[direction / 2] -= step;
      const auto others = graph_.neighbours(via);
      const bool must_turn = std::any_of(others.begin(), others.end(), [&](Vertex other) {
        return sites_[other] == behind && share_square(v, via, other);
      });
      if (!must_turn && !taken_.contains(ahead)) sites.push_back(ahead);
    }
    return sites;
  }

  [[nodiscard]] std::vector<Site> open_sites(Vertex v) const {
    std::optional<std::vector<Site>> common;
    for (const Vertex via : graph_.neighbours(v)) {
      if (!sites_[via]) continue;
      const std::vector<Site> beside = sites_beside(v, via);
      if (!common) common = beside;
      std::erase_if(*common,
                    [&](Site site) { return std::find(beside.begin(), beside.end(), site) == beside.end(); });
    }
    return common.value_or(std::vector<Site>());
  }

  using Entry = std::tuple<std::size_t, std::size_t, Vertex>;  // Its choices, and when they were counted.

  const Graph& graph_;
  int axes_;
  std::vector<std::optional<Site>> sites_;
  std::set<Site> taken_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::size_t clock_ = 0;
};

}  // namespace

std::optional<Grid> recognise_grid(const Graph& graph) {
  if (graph.size() == 0 || graph.max_degree() > kDegreeOfCubicGrid ||
      static_cast<double>(graph.edge_count()) < kLeastEdgesPerVertex * graph.size())
    return std::nullopt;
  Grid grid{{}, Crystal(graph).grow()};
  const auto placed =
      std::count_if(grid.sites.begin(), grid.sites.end(), [](const auto& site) { return site.has_value(); });
  if (static_cast<double>(placed) < kLeastPlacedShare * graph.size()) return std::nullopt;
  for (int axis = 0; axis < 3; ++axis) {
    int lowest = 0;
    for (const auto& site : grid.sites) lowest = std::min(lowest, site.value_or(Site{})[axis]);
    for (auto& site : grid.sites) {
      if (site) grid.sides[axis] = std::max(grid.sides[axis], ((*site)[axis] -= lowest) + 1);
    }
  }
  return grid;
}

}  // namespace kiln
