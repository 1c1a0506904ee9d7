#pragma once

#include <bit>
#include <cmath>

#include "engine/transform/maxcut/cut_graph.hpp"
#include "tests/support.hpp"

namespace kiln::maxcut {

// Between them, these give many ties, and weights that are too far apart for any floating-point solver.
enum class WeightKind { ones, signs, small, wide, fifteen_orders };
inline constexpr unsigned kWeightKinds = 5;

inline Weight random_weight(WeightKind kind, Random& random) {
  const int sign = random.coin() ? 1 : -1;
  switch (kind) {
    case WeightKind::ones:
      return 1;
    case WeightKind::signs:
      return sign;
    case WeightKind::small:
      return sign * Weight{1 + random.below(5)};
    case WeightKind::wide:
      return sign * Weight{1 + random.below(1'000'000)};
    default:
      return sign * std::llround(std::pow(10, 15 * random.uniform()));
  }
}

inline CutGraph random_graph(Vertex size, double density, WeightKind kind, Random& random) {
  std::vector<CutGraph::Edge> edges;
  for (Vertex a = 0; a < size; ++a) {
    for (Vertex b = 0; b < a; ++b) {
      if (random.uniform() < density) edges.push_back({a, b, random_weight(kind, random)});
    }
  }
  return {size, edges};
}

// Of any density and kind of weights.
inline CutGraph any_graph(Vertex smallest, Vertex largest, Random& random) {
  const Vertex size = smallest + random.below(largest - smallest + 1);
  const double density = 0.15 + 0.85 * random.uniform();
  return random_graph(size, density, static_cast<WeightKind>(random.below(kWeightKinds)), random);
}

// Calls visit(sides, cut) for each cut, with the last vertex on side 0.
template <class Visit>
void for_each_cut(const CutGraph& graph, Visit visit) {
  Bits sides(graph.size());
  Weight cut = 0;
  for (std::uint32_t step = 1;; ++step) {
    visit(sides, cut);
    const auto v = static_cast<Vertex>(std::countr_zero(step));
    if (v + 1 >= graph.size()) return;
    for (const auto [to, e] : graph.arcs(v)) cut += (sides[to] == sides[v] ? 1 : -1) * graph.edge(e).weight;
    sides[v] ^= 1;
  }
}

struct BestCut {
  Weight cut = -1;
  Bits sides;
};

inline BestCut best_cut_by_brute_force(const CutGraph& graph) {
  BestCut best;
  for_each_cut(graph, [&](const Bits& sides, Weight cut) {
    if (cut > best.cut) best = {cut, sides};
  });
  return best;
}

}  // namespace kiln::maxcut
