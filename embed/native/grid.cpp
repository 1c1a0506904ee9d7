#include "embed/native/grid.hpp"

#include <algorithm>
#include <map>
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
// In a shorter ring, the way round cannot be told from the way across a square.
constexpr int kShortestPeriod = 5;

int steps_between(Site a, Site b) {
  return std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]);
}

class Crystal {
 public:
  // If the grid may wrap around, the neighbours of a vertex may lie on the far side of the crystal.
  Crystal(const Graph& graph, bool may_wrap)
      : graph_(graph),
        may_wrap_(may_wrap),
        axes_(graph.max_degree() > kDegreeOfSquareGrid ? 3 : 2),
        sites_(graph.size()) {}

  std::vector<std::optional<Site>> grow() {
    Vertex seed = 0;
    while (graph_.degree(seed) < graph_.max_degree()) ++seed;
    for (place(seed, {}); !queue_.empty();) {
      const auto [choices, counted_at, v] = queue_.top();
      queue_.pop();
      if (sites_[v]) continue;
      const std::vector<Site> sites = open_sites(v);
      // At a seam, a vertex can gain choices when its neighbours on the far side outvote the near ones.
      if (!sites.empty() && sites.size() <= choices) place(v, sites.front());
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

  // The site of the placed neighbour that has most of the others near it.
  [[nodiscard]] Site best_attested_neighbour(Vertex v) const {
    std::pair<std::ptrdiff_t, Site> best{};
    for (const Vertex via : graph_.neighbours(v)) {
      const auto is_near = [&](Vertex other) {
        return sites_[other] && steps_between(*sites_[other], *sites_[via]) <= 2;
      };
      if (sites_[via])
        best = std::max(best, {std::ranges::count_if(graph_.neighbours(v), is_near), *sites_[via]});
    }
    return best.second;
  }

  [[nodiscard]] std::vector<Site> open_sites(Vertex v) const {
    std::optional<std::vector<Site>> common;
    const Site near = may_wrap_ ? best_attested_neighbour(v) : Site{};
    for (const Vertex via : graph_.neighbours(v)) {
      if (!sites_[via] || (may_wrap_ && steps_between(*sites_[via], near) > 2)) continue;
      const std::vector<Site> beside = sites_beside(v, via);
      if (!common) common = beside;
      std::erase_if(*common,
                    [&](Site site) { return std::find(beside.begin(), beside.end(), site) == beside.end(); });
    }
    return common.value_or(std::vector<Site>());
  }

  using Entry = std::tuple<std::size_t, std::size_t, Vertex>;  // Its choices, and when they were counted.

  const Graph& graph_;
  bool may_wrap_;
  int axes_;
  std::vector<std::optional<Site>> sites_;
  std::set<Site> taken_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  std::size_t clock_ = 0;
};

// Most edges that reach across the crystal go one step short of a period, along one axis.
Site periods_of(const Graph& graph, const std::vector<std::optional<Site>>& sites) {
  std::array<std::map<int, int>, 3> votes;
  for (const auto& [a, b] : graph.edges()) {
    const int steps = sites[a] && sites[b] ? steps_between(*sites[a], *sites[b]) : 0;
    for (int axis = 0; axis < 3 && steps + 1 >= kShortestPeriod; ++axis) {
      if (std::abs((*sites[a])[axis] - (*sites[b])[axis]) == steps) ++votes[axis][steps + 1];
    }
  }
  Site periods{};
  for (int axis = 0; axis < 3; ++axis) {
    if (!votes[axis].empty())
      periods[axis] =
          std::ranges::max_element(votes[axis], {}, [](const auto& vote) { return vote.second; })->first;
  }
  return periods;
}

// Takes the sites modulo the periods, and returns whether they then differ, and every edge is one step.
bool wrap(const Graph& graph, Grid& grid) {
  const auto wrapped = [&](Site site) {
    for (int axis = 0; axis < 3; ++axis) {
      if (const int period = grid.periods[axis]; period != 0)
        site[axis] = (site[axis] % period + period) % period;
    }
    return site;
  };
  std::set<Site> taken;
  for (auto& site : grid.sites) {
    if (site && !taken.insert(*site = wrapped(*site)).second) return false;
  }
  return std::ranges::all_of(graph.edges(), [&](const Edge& edge) {
    if (!grid.sites[edge.first] || !grid.sites[edge.second]) return true;
    for (int direction = 0; direction < 6; ++direction) {
      Site ahead = *grid.sites[edge.first];
      ahead[direction / 2] += direction % 2 == 0 ? 1 : -1;
      if (wrapped(ahead) == grid.sites[edge.second]) return true;
    }
    return false;
  });
}

}  // namespace

std::optional<Grid> recognise_grid(const Graph& graph) {
  if (graph.size() == 0 || graph.max_degree() > kDegreeOfCubicGrid ||
      static_cast<double>(graph.edge_count()) < kLeastEdgesPerVertex * graph.size())
    return std::nullopt;
  Grid grid{{}, Crystal(graph, false).grow()};
  // Where a grid wraps around, two sides of the crystal meet, and leave a seam of vertices without a site.
  if (std::ranges::count(grid.sites, std::optional<Site>()) > 0) {
    Grid torus{{}, Crystal(graph, true).grow()};
    torus.periods = periods_of(graph, torus.sites);
    if (torus.periods != Site{} && wrap(graph, torus)) grid = std::move(torus);
  }
  const auto placed =
      std::count_if(grid.sites.begin(), grid.sites.end(), [](const auto& site) { return site.has_value(); });
  if (static_cast<double>(placed) < kLeastPlacedShare * graph.size()) return std::nullopt;
  for (int axis = 0; axis < 3; ++axis) {
    int lowest = 0;
    for (const auto& site : grid.sites) lowest = std::min(lowest, site.value_or(Site{})[axis]);
    for (auto& site : grid.sites) {
      if (site) grid.sides[axis] = std::max(grid.sides[axis], ((*site)[axis] -= lowest) + 1);
    }
    grid.sides[axis] = std::max(grid.sides[axis], grid.periods[axis]);
  }
  return grid;
}

}  // namespace kiln
