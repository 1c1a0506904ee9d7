#include "engine/transform/maxcut/shrinking_graph.hpp"

#include <numeric>
#include <utility>

namespace kiln::maxcut {

ShrinkingGraph::ShrinkingGraph(const CutGraph& graph, const Stop& stop)
    : links_(graph.size()),
      absolute_degrees_(graph.size()),
      changed_(graph.size()),
      has_changed_(graph.size(), 1) {
  std::iota(changed_.begin(), changed_.end(), 0);
  for (Vertex v = 0; v < size(); ++v) links_[v].reserve(graph.arcs(v).size());
  for (EdgeIndex e = 0; e < graph.edge_count(); ++e) {
    stop.poll(e);
    const auto& [a, b, weight] = graph.edge(e);
    links_[a].push_back({b, static_cast<std::uint32_t>(degree(b)), weight});
    links_[b].push_back({a, static_cast<std::uint32_t>(degree(a) - 1), weight});
    absolute_degrees_[a] += magnitude(weight);
    absolute_degrees_[b] += magnitude(weight);
  }
}

void ShrinkingGraph::add_weight(Vertex a, Vertex b, Weight change) {
  if (change == 0) return;
  if (degree(a) > degree(b)) std::swap(a, b);
  std::uint32_t place = 0;
  while (place < degree(a) && links_[a][place].to != b) ++place;
  add_effort(place);
  if (place == degree(a)) {
    links_[a].push_back({b, static_cast<std::uint32_t>(degree(b)), 0});
    links_[b].push_back({a, place, 0});
  }
  set_weight(a, place, links_[a][place].weight + change);
}

// An edge whose weight becomes 0 is erased.
void ShrinkingGraph::set_weight(Vertex a, std::uint32_t place, Weight weight) {
  const Link link = links_[a][place];
  for (const auto& [v, at] : {std::pair(a, place), std::pair(link.to, link.reverse)}) {
    absolute_degrees_[v] += magnitude(weight) - magnitude(link.weight);
    links_[v][at].weight = weight;
    if (weight == 0) erase_link(v, at);
    if (std::exchange(has_changed_[v], 1) == 0) changed_.push_back(v);
  }
}

void ShrinkingGraph::erase_link(Vertex v, std::uint32_t place) {
  const Link last = links_[v].back();
  links_[v].pop_back();
  if (place == degree(v)) return;
  links_[v][place] = last;
  links_[last.to][last.reverse].reverse = place;
}

void ShrinkingGraph::remove(const Removal& removal) {
  const Vertex v = removal.vertex;
  while (degree(v) > 0) set_weight(v, static_cast<std::uint32_t>(degree(v) - 1), 0);
  removals_.push_back(removal);
}

void ShrinkingGraph::contract(Vertex removed, Vertex kept, bool are_apart) {
  for (std::size_t place = 0; place < degree(removed); ++place) {
    const Link link = links_[removed][place];
    // From the opposite side, an edge is cut just when the kept vertex's edge to the same end is not.
    if (are_apart) offset_ += link.weight;
    if (link.to != kept) add_weight(kept, link.to, are_apart ? -link.weight : link.weight);
  }
  remove({removed, {kept, kept, kept}, are_apart});
}

Vertex ShrinkingGraph::next_changed() {
  if (changed_.empty()) return kNoVariable;
  const Vertex v = changed_.back();
  changed_.pop_back();
  has_changed_[v] = 0;
  return v;
}

std::vector<CutGraph::Edge> ShrinkingGraph::edges() const {
  std::vector<CutGraph::Edge> edges;
  for (Vertex v = 0; v < size(); ++v) {
    for (const Link& link : links_[v]) {
      if (v < link.to) edges.push_back({v, link.to, link.weight});
    }
  }
  return edges;
}

}  // namespace kiln::maxcut
