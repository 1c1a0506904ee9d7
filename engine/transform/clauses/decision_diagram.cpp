#include "engine/transform/clauses/decision_diagram.hpp"

namespace kiln {
namespace {

// Beyond any sum, and yet safe to add one to.
constexpr LiteralWeight kEndlessLimit = LiteralWeight{1} << 62;

}  // namespace

// The nodes of the last layer need no clauses, so it goes to the summand with most levels. Among the others,
// heavy ones first give the smallest diagram.
DecisionDiagram::DecisionDiagram(WeightedSum sum)
    : layers_(std::move(sum)), largest_rest_(layers_.size() + 1), nodes_(layers_.size()) {
  std::ranges::stable_sort(layers_, {}, [](const OrderedSummand& summand) {
    return std::pair(summand.size(), -summand.back().weight);
  });
  for (std::size_t layer = layers_.size(); layer-- > 0;)
    largest_rest_[layer] = largest_rest_[layer + 1] + layers_[layer].back().weight;
}

std::optional<DecisionDiagram::Node> DecisionDiagram::find(std::size_t layer, LiteralWeight limit) const {
  if (limit < 0) return Node{-kEndlessLimit, -1, Formula::kFalse};
  if (limit >= largest_rest_[layer]) return Node{largest_rest_[layer], kEndlessLimit, Formula::kTrue};
  const auto node = std::ranges::lower_bound(nodes_[layer], limit, {}, &Node::largest_limit);
  if (node == nodes_[layer].end() || node->least_limit > limit) return std::nullopt;
  return *node;
}

// The first edge is for the summand at 0, and its level is always true.
Literal DecisionDiagram::encode_node(std::span<const Edge> edges, Formula& formula) {
  if (edges.size() == 1) return edges[0].child;
  if (edges[0].child == Formula::kTrue && edges[1].child == Formula::kFalse) return -edges[1].level;
  const Literal node = formula.add_variable();
  for (const auto [level, child] : edges) formula.add({-node, -level, child});
  return node;
}

// Depth first, with a stack of its own, since a sum may have more summands than calls fit on a thread's.
std::optional<Literal> DecisionDiagram::at_most(LiteralWeight limit, Formula& formula,
                                                std::size_t most_clauses) {
  // The node in hand of each layer.
  struct Visit {
    LiteralWeight limit;
    std::size_t first_edge;
    std::size_t levels_reached = 0;  // By the value of the summand whose child comes next.
    Node node{-kEndlessLimit, kEndlessLimit, 0};
  };
  const Formula::Checkpoint start = formula.checkpoint();
  std::vector<Visit> visits;
  std::vector<Edge> edges;
  if (!find(0, limit)) visits.push_back({limit, 0});
  for (std::size_t edge_count = 0; !visits.empty();) {
    const std::size_t layer = visits.size() - 1;
    const OrderedSummand& summand = layers_[layer];
    Visit& visit = visits.back();
    if (visit.levels_reached > summand.size()) {
      visit.node.literal = encode_node(std::span(edges).subspan(visit.first_edge), formula);
      edges.resize(visit.first_edge);
      std::vector<Node>& nodes = nodes_[layer];
      nodes.insert(std::ranges::lower_bound(nodes, visit.limit, {}, &Node::largest_limit), visit.node);
      visits.pop_back();
      continue;
    }
    const WeightedLiteral level =
        visit.levels_reached > 0 ? summand[visit.levels_reached - 1] : WeightedLiteral{Formula::kTrue, 0};
    const std::optional<Node> child = find(layer + 1, visit.limit - level.weight);
    if (!child) {
      visits.push_back({visit.limit - level.weight, edges.size()});
      continue;
    }
    if (++edge_count > most_clauses) {
      formula.roll_back(start);
      return std::nullopt;
    }
    edges.push_back({level.literal, child->literal});
    // The levels that lead to the same child imply this one, and so need no edge.
    const auto next =
        std::ranges::upper_bound(summand, visit.limit - child->least_limit, {}, &WeightedLiteral::weight);
    const LiteralWeight highest = next == summand.begin() ? 0 : std::prev(next)->weight;
    visit.node.least_limit = std::max(visit.node.least_limit, child->least_limit + highest);
    visit.node.largest_limit = std::min(visit.node.largest_limit, child->largest_limit + level.weight);
    visit.levels_reached = next - summand.begin() + 1;
  }
  return find(0, limit)->literal;
}

}  // namespace kiln
