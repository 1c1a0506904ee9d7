#include "engine/transform/maxcut/contraction.hpp"

namespace kiln::maxcut {

SideRelations::SideRelations(Vertex size) : parents_(size), set_count_(size) {
  for (Vertex v = 0; v < size; ++v) parents_[v].vertex = v;
}

// On the way, each vertex is linked to its grandparent, which keeps the paths short.
SignedVertex SideRelations::root_of(Vertex v) {
  bool is_opposite = false;
  while (parents_[v].vertex != v) {
    const SignedVertex grandparent = parents_[parents_[v].vertex];
    parents_[v] = {grandparent.vertex, parents_[v].is_opposite != grandparent.is_opposite};
    is_opposite ^= parents_[v].is_opposite;
    v = grandparent.vertex;
  }
  return {v, is_opposite};
}

bool SideRelations::decide(Vertex a, Vertex b, bool are_apart) {
  const SignedVertex first = root_of(a);
  const SignedVertex second = root_of(b);
  const bool are_roots_apart = (first.is_opposite != second.is_opposite) != are_apart;
  if (first.vertex == second.vertex) return !are_roots_apart;
  parents_[second.vertex] = {first.vertex, are_roots_apart};
  --set_count_;
  return true;
}

Bits SideRelations::sides() {
  Bits result(parents_.size());
  for (Vertex v = 0; v < result.size(); ++v) result[v] = root_of(v).is_opposite ? 1 : 0;
  return result;
}

Contraction::Contraction(const CutGraph& original, SideRelations relations, const Stop& stop)
    : images(original.size()) {
  Vertex size = 0;
  for (Vertex v = 0; v < original.size(); ++v) {
    if (relations.root_of(v).vertex == v) images[v].vertex = size++;
  }
  for (Vertex v = 0; v < original.size(); ++v) {
    const SignedVertex root = relations.root_of(v);
    images[v] = {images[root.vertex].vertex, root.is_opposite};
  }
  std::vector<CutGraph::Edge> edges;
  edges.reserve(original.edge_count());
  for (const auto& [a, b, weight] : original.edges()) {
    // With one end reversed, the edge is cut just when its image is not.
    const bool is_reversed = images[a].is_opposite != images[b].is_opposite;
    if (is_reversed) offset += weight;
    edges.push_back({images[a].vertex, images[b].vertex, is_reversed ? -weight : weight});
  }
  graph = CutGraph(size, edges, stop);
}

Bits Contraction::back(const Bits& sides) const {
  Bits original_sides(images.size());
  for (Vertex v = 0; v < images.size(); ++v)
    original_sides[v] = sides[images[v].vertex] ^ (images[v].is_opposite ? 1 : 0);
  return original_sides;
}

}  // namespace kiln::maxcut
