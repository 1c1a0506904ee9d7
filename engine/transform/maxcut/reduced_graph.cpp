#include "engine/transform/maxcut/reduced_graph.hpp"

#include "engine/transform/maxcut/dominance.hpp"
#include "engine/transform/maxcut/roof_duality.hpp"
#include "engine/transform/maxcut/separators.hpp"

namespace kiln::maxcut {
namespace {

// The search for common neighbours is the dearest rule. It stops at this share of the effort, and leaves the
// rest to the others.
constexpr double kShareOfCommonNeighbours = 0.7;

void reduce(ShrinkingGraph& graph, ReductionSettings settings, const Stop& stop) {
  const double most_effort = settings.most_effort;
  DominanceRules dominance(graph);
  SeparatorRule separators(graph);
  std::size_t steps = 0;
  do {
    for (Vertex v = graph.next_changed(); v != kNoVariable; v = graph.next_changed()) {
      stop.poll(steps++);
      if (graph.effort() > most_effort) return;
      if (dominance.contract_dominating_edge(v) || separators.split_off_around(v)) continue;
      if (settings.rules == Rules::all && graph.effort() < kShareOfCommonNeighbours * most_effort)
        dominance.contract_by_common_neighbours(v);
    }
  } while (contract_by_roof_duality(graph, most_effort, stop));
}

}  // namespace

ReducedGraph::ReducedGraph(const CutGraph& original, ReductionSettings settings, const Stop& stop)
    : original_size_(original.size()) {
  if (settings.rules == Rules::none) {
    keep_vertices_with_edges(original.edges(), stop);
    return;
  }
  ShrinkingGraph shrinking(original, stop);
  reduce(shrinking, settings, stop);
  keep_vertices_with_edges(shrinking.edges(), stop);
  removals_ = shrinking.removals();
  offset_ = shrinking.offset();
}

void ReducedGraph::keep_vertices_with_edges(std::vector<CutGraph::Edge> edges, const Stop& stop) {
  std::vector<Vertex> renamed(original_size_, kNoVariable);
  for (const auto& edge : edges) renamed[edge.a] = renamed[edge.b] = 0;
  for (Vertex v = 0; v < original_size_; ++v) {
    if (renamed[v] == kNoVariable) continue;
    renamed[v] = static_cast<Vertex>(survivors_.size());
    survivors_.push_back(v);
  }
  for (auto& edge : edges) edge = {renamed[edge.a], renamed[edge.b], edge.weight};
  graph_ = CutGraph(static_cast<Vertex>(survivors_.size()), edges, stop);
}

Bits ReducedGraph::back(const Bits& sides) const {
  Bits original_sides(original_size_);
  for (Vertex v = 0; v < survivors_.size(); ++v) original_sides[survivors_[v]] = sides[v];
  for (auto removal = removals_.rbegin(); removal != removals_.rend(); ++removal)
    removal->restore(original_sides);
  return original_sides;
}

Bits ReducedGraph::forward(const Bits& original_sides) const {
  Bits sides(survivors_.size());
  for (Vertex v = 0; v < survivors_.size(); ++v) sides[v] = original_sides[survivors_[v]];
  return sides;
}

}  // namespace kiln::maxcut
