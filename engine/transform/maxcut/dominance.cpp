#include "engine/transform/maxcut/dominance.hpp"

namespace kiln::maxcut {
namespace {

// Common neighbours are sought only for an edge that is at most this many times lighter than its vertex's
// heaviest.
constexpr int kHeaviestOverLightestTried = 2;
// Its other end must have no more than this many times the vertex's degree.
constexpr std::size_t kLargestDegreeRatio = 16;

const ShrinkingGraph::Link& heaviest_link(const std::vector<ShrinkingGraph::Link>& links) {
  return *std::ranges::max_element(links, {}, [](const auto& link) { return magnitude(link.weight); });
}

}  // namespace

bool DominanceRules::contract_dominating_edge(Vertex u) {
  if (graph_.degree(u) == 0) return false;
  graph_.add_effort(graph_.degree(u));
  const ShrinkingGraph::Link heaviest = heaviest_link(graph_.links(u));
  if (2 * magnitude(heaviest.weight) < graph_.absolute_degree(u)) return false;
  graph_.contract(u, heaviest.to, heaviest.weight > 0);
  return true;
}

bool DominanceRules::contract_by_common_neighbours(Vertex u) {
  const auto& links = graph_.links(u);
  if (links.empty()) return false;
  const Weight heaviest = magnitude(heaviest_link(links).weight);
  for (const auto& link : links) weight_to_[link.to] = link.weight;
  // A triangle helps a vertex only if its two edges there have half of the vertex's weight.
  const bool tries_triangles = 4 * heaviest >= graph_.absolute_degree(u);
  const auto decided = std::ranges::find_if(links, [&](const auto& link) {
    if (kHeaviestOverLightestTried * magnitude(link.weight) < heaviest ||
        graph_.degree(link.to) > kLargestDegreeRatio * links.size())
      return false;
    return have_similar_neighbourhoods(u, link.to) || (tries_triangles && any_triangle_decides(u, link.to));
  });
  for (const auto& link : links) weight_to_[link.to] = 0;
  if (decided == links.end()) return false;
  graph_.contract(u, decided->to, decided->weight > 0);
  return true;
}

// Moving either end puts the edge right. In the sum of what the two moves gain, the edges that both have to a
// neighbour cancel as far as they are alike. If that sum cannot be negative, one of the moves loses nothing.
bool DominanceRules::have_similar_neighbourhoods(Vertex u, Vertex v) {
  const Weight weight = weight_to_[v];
  Weight slack = 2 * magnitude(weight);
  Weight unmatched_of_u = graph_.absolute_degree(u) - magnitude(weight);
  for (const auto& third : graph_.links(v)) {
    if (third.to == u) continue;
    graph_.add_effort(1);
    const Weight from_u = weight_to_[third.to];
    unmatched_of_u -= magnitude(from_u);
    slack -= magnitude(from_u + (weight > 0 ? third.weight : -third.weight));
    if (slack < 0) return false;
  }
  return slack >= unmatched_of_u;
}

bool DominanceRules::any_triangle_decides(Vertex u, Vertex v) {
  graph_.add_effort(graph_.degree(v));
  return std::ranges::any_of(graph_.links(v), [&](const auto& third) {
    return weight_to_[third.to] != 0 && triangle_decides(u, v, third);
  });
}

// Suppose that the edge from u to v is the wrong way. Moving u, or both of the other vertices, puts it right.
// That gains a known amount on the triangle, and at worst loses all other edges of what has moved. The same
// goes for v. One of these four moves must be safe, whichever side the third vertex is on.
bool DominanceRules::triangle_decides(Vertex u, Vertex v, const ShrinkingGraph::Link& third) const {
  const bool are_apart = weight_to_[v] > 0;
  const Weight uv = magnitude(weight_to_[v]);
  const Weight ut = weight_to_[third.to];
  const Weight vt = third.weight;
  const Weight rest_of_u = graph_.absolute_degree(u) - uv - magnitude(ut);
  const Weight rest_of_v = graph_.absolute_degree(v) - uv - magnitude(vt);
  const Weight rest_of_third = graph_.absolute_degree(third.to) - magnitude(ut) - magnitude(vt);
  const auto has_safe_move = [&](bool is_ut_cut) {
    const bool is_vt_cut = is_ut_cut == are_apart;
    return uv + (is_ut_cut ? -ut : ut) >= std::min(rest_of_u, rest_of_v + rest_of_third) ||
           uv + (is_vt_cut ? -vt : vt) >= std::min(rest_of_v, rest_of_u + rest_of_third);
  };
  return has_safe_move(false) && has_safe_move(true);
}

}  // namespace kiln::maxcut
