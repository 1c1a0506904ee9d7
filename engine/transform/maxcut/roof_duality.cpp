#include "engine/transform/maxcut/roof_duality.hpp"

#include <boost/graph/boykov_kolmogorov_max_flow.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/property_map/function_property_map.hpp>
#include <boost/range/iterator_range_core.hpp>

namespace kiln::maxcut {
namespace {

using FlowNetwork = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property,
                                                       boost::no_property, boost::no_property, std::size_t>;
using FlowArc = FlowNetwork::edge_descriptor;

// The network takes about 200 bytes for each edge.
constexpr std::size_t kMostEdgesForFlow = 2'000'000;
// On a graph with up to this many edges, the flow is always tried.
constexpr std::size_t kMostEdgesAlwaysTried = 20'000;
// On a larger one, the root must have one part in this many of all weight, or it seldom decides anything.
constexpr int kAllWeightOverRoots = 20;

struct FlowTakesTooLong {};

// The network has two nodes for each vertex: 2v for its side, and 2v + 1 for the other side. An edge joins
// the nodes that it would like to see together, with its magnitude as the capacity in both directions.
class ImplicationNetwork {
 public:
  explicit ImplicationNetwork(const ShrinkingGraph& graph) : graph_(graph), network_(list_arcs()) {}

  // The nodes that the root's side still reaches after a maximum flow to its other side. Boost calls
  // `on_step` many times, which may throw to end the flow.
  template <class OnStep>
  std::vector<std::size_t> reached_after_flow(Vertex root, OnStep on_step) const {
    const auto reverse_of = [&](FlowArc arc) {
      on_step();
      const std::size_t head = boost::target(arc, network_);
      return FlowArc(head,
                     first_arcs_[head] + graph_.links(arc.src / 2)[arc.idx - first_arcs_[arc.src]].reverse);
    };
    std::vector<Weight> residuals(capacities_.size());
    const auto arc_index = boost::get(boost::edge_index, network_);
    const std::size_t source = 2 * std::size_t{root};
    boost::boykov_kolmogorov_max_flow(network_,
                                      boost::make_iterator_property_map(capacities_.data(), arc_index),
                                      boost::make_iterator_property_map(residuals.data(), arc_index),
                                      boost::make_function_property_map<FlowArc>(reverse_of),
                                      boost::get(boost::vertex_index, network_), source, source + 1);
    std::vector<std::size_t> reached{source};
    Bits is_reached(first_arcs_.size());
    is_reached[source] = 1;
    for (std::size_t k = 0; k < reached.size(); ++k) {
      for (const FlowArc arc : boost::make_iterator_range(boost::out_edges(reached[k], network_))) {
        const std::size_t head = boost::target(arc, network_);
        if (residuals[arc.idx] > 0 && std::exchange(is_reached[head], 1) == 0) reached.push_back(head);
      }
    }
    return reached;
  }

 private:
  // Also fills the first arcs and the capacities.
  FlowNetwork list_arcs() {
    std::vector<std::pair<std::size_t, std::size_t>> arcs;
    for (std::size_t node = 0; node < 2 * std::size_t{graph_.size()}; ++node) {
      first_arcs_.push_back(arcs.size());
      for (const auto& link : graph_.links(node / 2)) {
        arcs.emplace_back(node, 2 * std::size_t{link.to} + ((node % 2) ^ (link.weight > 0 ? 1 : 0)));
        capacities_.push_back(magnitude(link.weight));
      }
    }
    // GCC 12 takes a vector inside Boost, which is cleared and then resized, for one that overflows.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"
    return {boost::edges_are_sorted, arcs.begin(), arcs.end(), first_arcs_.size()};
#pragma GCC diagnostic pop
  }

  const ShrinkingGraph& graph_;
  std::vector<std::size_t> first_arcs_;
  std::vector<Weight> capacities_;
  FlowNetwork network_;
};

}  // namespace

bool contract_by_roof_duality(ShrinkingGraph& graph, double most_effort, const Stop& stop) {
  Vertex root = 0;
  std::size_t links = 0;
  Weight degrees = 0;
  for (Vertex v = 0; v < graph.size(); ++v) {
    links += graph.degree(v);
    degrees += graph.absolute_degree(v);
    if (graph.absolute_degree(v) > graph.absolute_degree(root)) root = v;
  }
  graph.add_effort(links);
  if (links == 0 || links / 2 > kMostEdgesForFlow) return false;
  if (links / 2 > kMostEdgesAlwaysTried && kAllWeightOverRoots * graph.absolute_degree(root) < degrees / 2)
    return false;
  std::vector<std::size_t> reached;
  try {
    std::size_t steps = 0;
    reached = ImplicationNetwork(graph).reached_after_flow(root, [&] {
      stop.poll(steps++);
      graph.add_effort(1);
      if (graph.effort() > most_effort) throw FlowTakesTooLong();
    });
  } catch (const FlowTakesTooLong&) {
    return false;
  }
  for (const std::size_t node : std::span(reached).subspan(1))
    graph.contract(static_cast<Vertex>(node / 2), root, node % 2 != 0);
  return reached.size() > 1;
}

}  // namespace kiln::maxcut
