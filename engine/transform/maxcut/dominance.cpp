#include "engine/transform/maxcut/dominance.hpp"

namespace kiln::maxcut {
namespace {

// Common neighbours are sought only for edges that have this share of the weight of the vertex's heaviest,
// and whose other end has no more than so many times its degree.
constexpr int kHeaviestOverLightestTried = 2;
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
  const auto decided = std::ranges::find_if(links, [&](const auto& link) {
    if (kHeaviestOverLightestTried * magnitude(link.weight) < heaviest ||
        graph_.degree(link.to) > kLargestDegreeRatio * links.size())
      return false;
    graph_.add_effort(graph_.degree(link.to));
    return common_neighbours_decide(u, link.to);
  });
  for (const auto& link : links) weight_to_[link.to] = 0;
  if (decided == links.end()) return false;
  graph_.contract(u, decided->to, decided->weight > 0);
  return true;
}

// Besides trying each triangle, this looks for similar neighbourhoods. Moving either end puts the edge right.
// In the sum of what the two moves gain, the edges that both have to a neighbour cancel as far as they are
// alike. If that sum cannot be negative, one of the moves loses nothing.
bool DominanceRules::common_neighbours_decide(Vertex u, Vertex v) const {
  const Weight weight = weight_to_[v];
  const bool are_apart = weight > 0;
  Weight worst_loss = graph_.absolute_degree(u) + graph_.absolute_degree(v) - 2 * magnitude(weight);
  for (const auto& third : graph_.links(v)) {
    const Weight from_u = weight_to_[third.to];
    if (from_u == 0) continue;
    if (triangle_decides(u, v, third)) return true;
    worst_loss += magnitude(from_u + (are_apart ? third.weight : -third.weight)) - magnitude(from_u) -
                  magnitude(third.weight);
  }
  return worst_loss <= 2 * magnitude(weight);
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
