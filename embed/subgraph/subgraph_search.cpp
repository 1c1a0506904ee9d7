#include "embed/subgraph/subgraph_search.hpp"

#include <bit>
#include <numeric>

namespace kiln {
namespace {

// A set of choices holds this many neighbours of a qubit. Any others are not tried.
constexpr std::size_t kMostChoices = 64;
// The first placements fix where the whole source lies, so this many are checked against distant vertices
// too.
constexpr std::size_t kPlacementsCheckedFromAfar = 12;
// That check counts as one trial for this many vertices that it reaches.
constexpr double kReachedVerticesPerTrial = 20;
// The middle of a graph is told by its distances from this many vertices that lie far apart.
constexpr int kLandmarks = 6;
constexpr std::size_t kPlacementsBetweenStopChecks = 256;

std::uint64_t bit_at(std::size_t place) { return std::uint64_t{1} << place; }

std::span<const Qubit> choosable_neighbours(const Graph& graph, Qubit q) {
  return graph.neighbours(q).first(std::min(graph.degree(q), kMostChoices));
}

// The vertices of the component with the highest degree come first, from its middle outwards.
std::vector<Vertex> central_vertices_first(const Graph& graph) {
  std::vector<Vertex> order(graph.size());
  std::iota(order.begin(), order.end(), 0);
  if (order.empty()) return order;
  const Vertex hub = std::ranges::max(order, {}, [&](Vertex v) { return graph.degree(v); });
  std::vector<Vertex> nearest = graph.distances_from(hub);
  std::vector<double> remoteness(graph.size());
  for (int round = 0; round < kLandmarks; ++round) {
    const Vertex landmark =
        std::ranges::max(order, {}, [&](Vertex v) { return nearest[v] == kNoVertex ? 0 : 1 + nearest[v]; });
    const std::vector<Vertex> distances = graph.distances_from(landmark);
    for (Vertex v = 0; v < graph.size(); ++v) {
      nearest[v] = std::min(nearest[v], distances[v]);
      remoteness[v] += static_cast<double>(distances[v]) * distances[v];
    }
  }
  std::ranges::stable_sort(
      order, {}, [&](Vertex v) { return std::pair(remoteness[v], -std::ssize(graph.neighbours(v))); });
  return order;
}

// How many vertices are within each distance, until that is all of the component or at least `enough`.
std::vector<std::size_t> ball_sizes(const Graph& graph, Vertex centre, std::size_t enough) {
  std::vector<bool> is_reached(graph.size());
  is_reached[centre] = true;
  std::vector<Vertex> reached{centre};
  std::vector<std::size_t> sizes;
  for (std::size_t next = 0; next < reached.size() && reached.size() < enough;) {
    for (const std::size_t end = reached.size(); next < end; ++next) {
      for (const Vertex other : graph.neighbours(reached[next])) {
        if (!is_reached[other]) reached.push_back(other);
        is_reached[other] = true;
      }
    }
    sizes.push_back(reached.size());
  }
  if (sizes.empty()) sizes.push_back(1);
  return sizes;
}

std::size_t common_neighbours(const Graph& graph, Vertex a, Vertex b) {
  const auto others = graph.neighbours(b);
  auto other = others.begin();
  std::size_t count = 0;
  for (const Vertex v : graph.neighbours(a)) {
    while (other != others.end() && *other < v) ++other;
    count += other != others.end() && *other == v ? 1 : 0;
  }
  return count;
}

}  // namespace

std::vector<Qubit> central_qubits_first(const Chip& chip) {
  std::vector<Qubit> qubits = central_vertices_first(chip.graph);
  std::erase_if(qubits, [&](Qubit q) { return !chip.has(q); });
  return qubits;
}

SubgraphSearch::SubgraphSearch(const Graph& source, const Chip& chip, std::uint64_t seed)
    : source_(source),
      chip_(chip),
      random_(seed),
      vertex_on_(chip.graph.size(), kNoVertex),
      reached_at_(source.size()),
      balls_of_vertices_(source.size()),
      balls_of_qubits_(chip.graph.size()) {
  for (Qubit q = 0; q < chip.graph.size(); ++q) free_neighbours_.push_back(chip.graph.degree(q));
}

std::vector<Qubit> SubgraphSearch::qubits_left(Vertex v) const {
  std::vector<Qubit> qubits;
  for (std::uint64_t mask = choices_[v].mask; mask != 0; mask &= mask - 1)
    qubits.push_back(chip_.graph.neighbours(choices_[v].anchor)[std::countr_zero(mask)]);
  return qubits;
}

void SubgraphSearch::narrow(Vertex v, Choices choices) {
  if (choices_[v].anchor == kNoVertex) reached_at_[v] = placements_.size();
  frontier_.erase({std::popcount(choices_[v].mask), reached_at_[v], v});
  choices_[v] = choices;
  if (choices.anchor != kNoVertex) frontier_.emplace(std::popcount(choices.mask), reached_at_[v], v);
}

// Each neighbour needs a qubit of its own beside q, with as many triangles on their coupler as their edge
// has.
bool SubgraphSearch::narrow_neighbours(Vertex v, Qubit q) {
  const auto around = choosable_neighbours(chip_.graph, q);
  std::vector<std::pair<std::uint64_t, Vertex>> masks;
  std::vector<std::size_t> triangles;
  for (const Vertex other : source_.neighbours(v)) {
    if (qubit_of_[other] != kNoVertex) continue;
    const std::size_t needed = common_neighbours(source_, v, other);
    while (needed > 0 && triangles.size() < around.size())
      triangles.push_back(common_neighbours(chip_.graph, q, around[triangles.size()]));
    const std::vector<Qubit> before = qubits_left(other);
    std::uint64_t mask = 0;
    for (std::size_t k = 0; k < around.size(); ++k) {
      const bool was_left = choices_[other].anchor == kNoVertex
                                ? vertex_on_[around[k]] == kNoVertex
                                : std::ranges::binary_search(before, around[k]);
      if (was_left && free_neighbours_[around[k]] >= unplaced_neighbours_[other] &&
          (needed == 0 || triangles[k] >= needed))
        mask |= bit_at(k);
    }
    masks.emplace_back(mask, other);
  }
  // Where k vertices have only k qubits between them, no other vertex can have one of those (Hall, 1935).
  std::ranges::stable_sort(masks, {}, [](const auto& each) { return std::popcount(each.first); });
  std::uint64_t spoken_for = 0;
  std::uint64_t together = 0;
  int count = 0;
  for (auto [mask, other] : masks) {
    mask &= ~spoken_for;
    together |= mask;
    if (mask == 0 || std::popcount(together) < ++count) return false;
    if (std::popcount(together) == count) spoken_for = together;
    trail_.emplace_back(other, choices_[other]);
    narrow(other, {q, mask});
  }
  return true;
}

// Only the neighbours of a vertex beside q can have q among their choices.
bool SubgraphSearch::withdraw_qubit(Qubit q) {
  for (const Qubit beside : chip_.graph.neighbours(q)) {
    const Vertex placed = vertex_on_[beside];
    if (placed == kNoVertex || qubit_of_[placed] != beside || unplaced_neighbours_[placed] == 0) continue;
    if (free_neighbours_[beside] < unplaced_neighbours_[placed]) return false;
    const auto around = choosable_neighbours(chip_.graph, beside);
    const std::size_t place = std::ranges::lower_bound(around, q) - around.begin();
    if (place == around.size()) continue;
    for (const Vertex other : source_.neighbours(placed)) {
      const Choices before = choices_[other];
      if (qubit_of_[other] != kNoVertex || before.anchor != beside || (before.mask & bit_at(place)) == 0)
        continue;
      if (before.mask == bit_at(place)) return false;
      trail_.emplace_back(other, before);
      narrow(other, {beside, before.mask & ~bit_at(place)});
    }
  }
  return true;
}

bool SubgraphSearch::place(Vertex v, Qubit q) {
  ++trials_;
  placements_.push_back({v, trail_.size()});
  frontier_.erase({std::popcount(choices_[v].mask), reached_at_[v], v});
  qubit_of_[v] = q;
  vertex_on_[q] = v;
  for (const Vertex other : source_.neighbours(v)) --unplaced_neighbours_[other];
  for (const Qubit other : chip_.graph.neighbours(q)) --free_neighbours_[other];
  if (free_neighbours_[q] >= unplaced_neighbours_[v] && narrow_neighbours(v, q) && withdraw_qubit(q))
    return true;
  take_back();
  return false;
}

void SubgraphSearch::take_back() {
  const auto [v, trail_before] = placements_.back();
  for (; trail_.size() > trail_before; trail_.pop_back()) narrow(trail_.back().first, trail_.back().second);
  const Qubit q = std::exchange(qubit_of_[v], kNoVertex);
  vertex_on_[q] = kNoVertex;
  for (const Vertex other : source_.neighbours(v)) ++unplaced_neighbours_[other];
  for (const Qubit other : chip_.graph.neighbours(q)) ++free_neighbours_[other];
  placements_.pop_back();
  if (choices_[v].anchor != kNoVertex) narrow(v, choices_[v]);
}

// Distances can only shrink on the chip, so as many qubits must be near q as vertices are near v.
bool SubgraphSearch::has_room_around(Vertex v, Qubit q) {
  if (placements_.size() >= kPlacementsCheckedFromAfar) return true;
  const auto balls = [&](const Graph& graph, Vertex centre, std::vector<std::size_t>& known) -> const auto& {
    if (!known.empty()) return known;
    known = ball_sizes(graph, centre, source_.size());
    trials_ += static_cast<double>(known.back()) / kReachedVerticesPerTrial;
    return known;
  };
  const std::vector<std::size_t>& needed = balls(source_, v, balls_of_vertices_[v]);
  const std::vector<std::size_t>& there = balls(chip_.graph, q, balls_of_qubits_[q]);
  for (std::size_t radius = 0; radius < needed.size(); ++radius) {
    if (there[std::min(radius, there.size() - 1)] < needed[radius]) return false;
  }
  return true;
}

Vertex SubgraphSearch::next_vertex() const {
  if (!frontier_.empty()) return std::get<2>(*frontier_.begin());
  return *std::ranges::find(central_first_, kNoVertex, [&](Vertex v) { return qubit_of_[v]; });
}

bool SubgraphSearch::place_somewhere(Vertex v, std::span<const Qubit> roots) {
  const auto succeeds = [&](Qubit q) {
    return vertex_on_[q] == kNoVertex && has_room_around(v, q) && place(v, q);
  };
  if (choices_[v].anchor == kNoVertex) {
    for (std::size_t left = roots.size(); left > 0; --left) {
      if (succeeds(roots[next_root_++ % roots.size()])) return true;
    }
    trials_ += static_cast<double>(roots.size());
    return false;
  }
  std::vector<Qubit> qubits = qubits_left(v);
  random_.shuffle(qubits);
  // A vertex whose neighbours are still to come needs room, and any other should leave it.
  if (source_.degree(v) - unplaced_neighbours_[v] == 1) {
    const int sign = unplaced_neighbours_[v] > 0 ? -1 : 1;
    std::ranges::stable_sort(qubits, {},
                             [&](Qubit q) { return sign * static_cast<int>(free_neighbours_[q]); });
  }
  return std::ranges::any_of(qubits, succeeds);
}

Embedding SubgraphSearch::find(std::span<const Qubit> roots, Patience patience,
                               const std::function<bool()>& should_stop) {
  if (central_first_.empty()) central_first_ = central_vertices_first(source_);
  qubit_of_.assign(source_.size(), kNoVertex);
  choices_.assign(source_.size(), {});
  unplaced_neighbours_.clear();
  for (Vertex v = 0; v < source_.size(); ++v) unplaced_neighbours_.push_back(source_.degree(v));
  trials_ = 0;

  // Since the search last got further than before, the k-th dead end takes back as many placements as the
  // largest power of two that divides k (after Luby, Sinclair and Zuckerman, 1993).
  std::size_t furthest = 0;
  std::size_t dead_ends = 0;
  double allowed = patience.trials;
  for (std::size_t steps = 0; placements_.size() < source_.size(); ++steps) {
    allowed = std::max(allowed, patience.trials + patience.trials_per_placed_vertex *
                                                      static_cast<double>(placements_.size()));
    if (trials_ > allowed || (steps % kPlacementsBetweenStopChecks == 0 && should_stop())) break;
    if (place_somewhere(next_vertex(), roots)) continue;
    if (placements_.empty()) break;
    dead_ends = placements_.size() > furthest ? 1 : dead_ends + 1;
    furthest = std::max(furthest, placements_.size());
    for (std::size_t left = bit_at(std::countr_zero(dead_ends)); left > 0 && !placements_.empty(); --left)
      take_back();
    if (placements_.empty()) furthest = 0;
  }
  Embedding found;
  if (placements_.size() == source_.size()) {
    for (const Qubit q : qubit_of_) found.push_back({q});
    placements_.clear();
    trail_.clear();
  }
  while (!placements_.empty()) take_back();
  return found;
}

}  // namespace kiln
