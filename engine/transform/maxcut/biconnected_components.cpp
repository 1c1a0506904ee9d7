#include "engine/transform/maxcut/biconnected_components.hpp"

// The depth-first search of Hopcroft and Tarjan (1973). Boost's gives the components, but not the order and
// the shared vertices that putting their cuts together needs.
namespace kiln::maxcut {
namespace {

class ComponentSearch {
 public:
  ComponentSearch(const CutGraph& graph, const Stop& stop)
      : graph_(graph), stop_(stop), times_(graph.size()), places_(graph.size()) {}

  std::vector<Component> run() {
    for (Vertex root = 0; root < graph_.size(); ++root) {
      if (times_[root] == 0) search_from(root);
    }
    // A component is closed after all that hang from it.
    std::ranges::reverse(components_);
    return std::move(components_);
  }

 private:
  struct Visit {
    Vertex vertex;
    Vertex earliest_reached;  // The earliest time of a neighbour of it or of its descendants.
    std::size_t next_arc = 0;
  };

  void enter(Vertex v) {
    stop_.poll(clock_);
    times_[v] = ++clock_;
    path_.push_back({v, clock_});
    unassigned_.push_back(v);
  }

  void search_from(Vertex root) {
    for (enter(root); path_.size() > 1 || path_[0].next_arc < graph_.arcs(root).size();) {
      Visit& visit = path_.back();
      const auto arcs = graph_.arcs(visit.vertex);
      if (visit.next_arc == arcs.size()) {
        leave();
      } else if (const Vertex to = arcs[visit.next_arc++].to; times_[to] == 0) {
        enter(to);
      } else {
        visit.earliest_reached = std::min(visit.earliest_reached, times_[to]);
      }
    }
    path_.clear();
    unassigned_.clear();
  }

  void leave() {
    const Visit child = path_.back();
    path_.pop_back();
    Visit& parent = path_.back();
    parent.earliest_reached = std::min(parent.earliest_reached, child.earliest_reached);
    if (child.earliest_reached >= times_[parent.vertex]) close_component(parent.vertex, child.vertex);
  }

  void close_component(Vertex parent, Vertex child) {
    std::vector<Vertex> vertices{parent};
    while (vertices.back() != child) {
      vertices.push_back(unassigned_.back());
      unassigned_.pop_back();
    }
    // The given order often keeps neighbours near each other in memory.
    std::sort(vertices.begin() + 1, vertices.end());
    for (Vertex place = 0; place < vertices.size(); ++place) places_[vertices[place]] = place;
    // An edge to an earlier vertex stays in the component, and every edge is one from its later end.
    std::vector<CutGraph::Edge> edges;
    for (const Vertex v : std::span(vertices).subspan(1)) {
      for (const auto [to, e] : graph_.arcs(v)) {
        if (times_[to] < times_[v]) edges.push_back({places_[v], places_[to], graph_.edge(e).weight});
      }
    }
    components_.push_back(
        {CutGraph(static_cast<Vertex>(vertices.size()), edges, stop_), std::move(vertices)});
  }

  const CutGraph& graph_;
  const Stop& stop_;
  Vertex clock_ = 0;
  std::vector<Vertex> times_;  // When each vertex was entered, or 0.
  std::vector<Vertex> places_;
  std::vector<Visit> path_;
  std::vector<Vertex> unassigned_;
  std::vector<Component> components_;
};

}  // namespace

Bits Component::forward(const Bits& whole_sides) const {
  Bits sides(vertices.size());
  for (Vertex v = 0; v < vertices.size(); ++v) sides[v] = whole_sides[vertices[v]];
  return sides;
}

void Component::back(const Bits& sides, Bits& whole_sides) const {
  const std::uint8_t swap = sides[0] ^ whole_sides[vertices[0]];
  for (Vertex v = 0; v < vertices.size(); ++v) whole_sides[vertices[v]] = sides[v] ^ swap;
}

std::vector<Component> biconnected_components(const CutGraph& graph, const Stop& stop) {
  return ComponentSearch(graph, stop).run();
}

}  // namespace kiln::maxcut
