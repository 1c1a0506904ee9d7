#include "engine/transform/maxcut/reduced_qubo.hpp"

#include <cmath>

#include "engine/transform/maxcut/max_cut_form.hpp"

namespace kiln::maxcut {
namespace {

// The reductions take about a microsecond for each coupler, during which no search runs.
constexpr double kMostReducedCouplers = 3e5;
constexpr double kReducedCouplersPerSecond = 1e5;
constexpr double kEffortOfSearchPerCoupler = 200;
// They are tried if this share of the variables has a dominating edge.
constexpr double kLeastShareDominated = 0.35;
// They are kept if they leave at most this share of the edges. Contractions make a graph less regular, and a
// lattice that has lost only a third of its vertices takes longer to search than it did.
constexpr double kMostShareOfEdgesLeft = 0.5;

bool looks_reducible(const Qubo& qubo, bool has_shrunk) {
  Variable dominated = 0;
  bool has_fields = false;
  for (Variable v = 0; v < qubo.size(); ++v) {
    double field = 2 * qubo.linear(v);  // Its edge to the vertex of the linear weights.
    double heaviest = 0;
    double total = 0;
    for (const double weight : qubo.weights(v)) {
      field += weight;
      heaviest = std::max(heaviest, std::abs(weight));
      total += std::abs(weight);
    }
    has_fields |= field != 0;
    dominated += 2 * std::max(heaviest, std::abs(field)) >= total + std::abs(field) ? 1 : 0;
  }
  // Where fields have fixed many variables one by one, roof duality is likely to fix more.
  return dominated >= kLeastShareDominated * qubo.size() || (has_shrunk && has_fields);
}

}  // namespace

std::optional<ReducedQubo> ReducedQubo::of(const Qubo& original, bool has_shrunk, const Stop& stop) {
  const auto couplers = static_cast<double>(original.coupler_count());
  if (couplers > std::min(kMostReducedCouplers, kReducedCouplersPerSecond * stop.seconds_allowed()) ||
      !looks_reducible(original, has_shrunk))
    return std::nullopt;
  const MaxCutForm form(original, MaxCutForm::Conflicts::kept, stop);
  ReducedGraph reduced(form.graph(), {kEffortOfSearchPerCoupler * couplers, Rules::improving}, stop);
  if (reduced.graph().edge_count() > kMostShareOfEdgesLeft * form.graph().edge_count()) return std::nullopt;
  return ReducedQubo(std::move(reduced), !form.graph().arcs(original.size()).empty());
}

ReducedQubo::ReducedQubo(ReducedGraph reduced, bool has_linear_weights) : reduced_(std::move(reduced)) {
  const CutGraph& graph = reduced_.graph();
  for (Vertex v = 0; has_linear_weights && v < graph.size(); ++v) {
    if (!anchor_ || graph.arcs(v).size() > graph.arcs(*anchor_).size()) anchor_ = v;
  }
  const auto variable_of = [&](Vertex v) { return anchor_ && v > *anchor_ ? v - 1 : v; };
  // The energy is minus half the cut.
  std::vector<Term> terms;
  for (const auto& [a, b, weight] : graph.edges()) {
    const Energy coupler = Energy::from_integer(weight);
    for (const Vertex v : {a, b}) {
      if (v != anchor_) terms.push_back({variable_of(v), variable_of(v), coupler.times(-0.5)});
    }
    if (a != anchor_ && b != anchor_) terms.push_back({variable_of(a), variable_of(b), coupler});
  }
  qubo_ = Qubo(graph.size() - (anchor_ ? 1 : 0), std::move(terms));
}

Bits ReducedQubo::back(const Bits& bits) const {
  return MaxCutForm::back(reduced_.back(anchor_ ? MaxCutForm::forward(bits, anchor_) : bits));
}

Bits ReducedQubo::forward(const Bits& original_bits) const {
  Bits sides = reduced_.forward(MaxCutForm::forward(original_bits));
  return anchor_ ? MaxCutForm::back(std::move(sides), anchor_) : sides;
}

}  // namespace kiln::maxcut
