#include "engine/exact/maxcut/cycles/odd_cycles.hpp"

#include <cmath>
#include <numeric>

#include "engine/runtime/random.hpp"

namespace kiln::maxcut {
namespace {

// Multipliers are rounded to fixed point, so that the bound is an exact sum. This is the most bits after the
// point.
constexpr int kMostFractionBits = 40;
// The most bits of all the weights together, in that fixed point.
constexpr int kFixedPointBits = 104;
// The multipliers are ignored once the sums that they enter could pass this.
constexpr double kLargestFixedPointSum = 0x1p124;

}  // namespace

int right_hand_side(OddCycle cycle) {
  return static_cast<int>(std::ranges::count_if(cycle, &CycleEdge::is_marked)) - 1;
}

std::uint64_t hash_of(OddCycle cycle) {
  std::uint64_t sum = 0;
  for (const CycleEdge each : cycle) sum += Random(each.code()).next();
  return sum;
}

void OddCycles::add(OddCycle cycle) {
  edges_.insert(edges_.end(), cycle.begin(), cycle.end());
  starts_.push_back(static_cast<std::uint32_t>(edges_.size()));
}

void OddCycles::remove(const Bits& is_removed) {
  OddCycles kept;
  kept.edges_.reserve(edges_.size());
  for (std::size_t k = 0; k < size(); ++k) {
    if (is_removed[k] == 0) kept.add((*this)[k]);
  }
  *this = std::move(kept);
}

CycleBound::CycleBound(const CutGraph& graph, const std::vector<EdgeState>& states, const OddCycles& cycles,
                       std::span<const double> multipliers)
    : graph_(graph),
      states_(states),
      fraction_bits_(
          std::clamp(kFixedPointBits - 1 - std::ilogb(static_cast<double>(graph.total_magnitude() + 1)), 0,
                     kMostFractionBits)) {
  const Weight one = Weight{1} << fraction_bits_;
  reduced_costs_.reserve(graph.edge_count());
  for (const auto& edge : graph.edges()) reduced_costs_.push_back(edge.weight * one);
  double largest_sum = 0;
  for (std::size_t k = 0; k < multipliers.size(); ++k) {
    const double scaled = multipliers[k] * static_cast<double>(one);
    if (!(scaled >= 1)) continue;
    largest_sum += scaled * static_cast<double>(cycles[k].size());
    if (largest_sum > kLargestFixedPointSum) break;
    const auto multiplier = static_cast<Weight>(scaled);
    scaled_bound_ += multiplier * right_hand_side(cycles[k]);
    for (const CycleEdge each : cycles[k]) reduced_costs_[each.edge()] -= multiplier * each.coefficient();
  }
  for (EdgeIndex e = 0; e < graph.edge_count(); ++e) {
    if (states[e] == EdgeState::cut || (states[e] == EdgeState::open && reduced_costs_[e] > 0))
      scaled_bound_ += reduced_costs_[e];
  }
}

double CycleBound::excess_over(Weight cutoff) const {
  return std::ldexp(static_cast<double>(scaled_bound_ - cutoff * (Weight{1} << fraction_bits_)),
                    -fraction_bits_);
}

bool CycleBound::fix_by_reduced_costs(Weight cutoff, SideRelations& relations) const {
  const Weight next_cut = rounded_down(cutoff, graph_.cut_step()) + graph_.cut_step();
  const Weight most_spent = scaled_bound_ - next_cut * (Weight{1} << fraction_bits_);
  if (most_spent < 0) return false;
  for (EdgeIndex e = 0; e < graph_.edge_count(); ++e) {
    if (states_[e] == EdgeState::open && magnitude(reduced_costs_[e]) > most_spent &&
        !relations.decide(graph_.edge(e).a, graph_.edge(e).b, reduced_costs_[e] > 0))
      return false;
  }
  return true;
}

Bits rounded_to_cut(const CutGraph& graph, std::span<const double> values) {
  std::vector<EdgeIndex> order(graph.edge_count());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](EdgeIndex e, EdgeIndex f) {
    return std::abs(values[e] - 0.5) > std::abs(values[f] - 0.5);
  });
  SideRelations relations(graph.size());
  for (const EdgeIndex e : order) relations.decide(graph.edge(e).a, graph.edge(e).b, values[e] > 0.5);
  Bits sides = relations.sides();
  improve_locally(graph, sides);
  return sides;
}

}  // namespace kiln::maxcut
