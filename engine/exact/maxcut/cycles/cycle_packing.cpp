#include "engine/exact/maxcut/cycles/cycle_packing.hpp"

#include <cmath>

#include "engine/runtime/random.hpp"

namespace kiln::maxcut {
namespace {

// An edge's value moves this far from its centre when its reduced cost is as large as its weight. Here the
// geometric mean of its weight and the average one stands for that, or heavy edges would hardly move.
constexpr double kEdgeStepSize = 3;
constexpr int kSweepsPerCentre = 3;
constexpr int kCentresPerRound = 10;
constexpr double kLeastPackedViolation = 1e-3;

// The vertices that the searches for cycles visit, for each vertex of the graph. Searches that reach far
// begin at fewer vertices.
constexpr double kVisitsPerVertex = 40;
// The reach of a search at first, in vertices.
constexpr double kFewestVisits = 12;
// The limit of the reach grows by this in each round. At the limit, the reach begins again.
constexpr double kVisitsPerRound = 50;
// The reach grows by this factor in each round.
constexpr double kReachGrowth = 2;

constexpr double kPackingEntryWork = 3.5;
constexpr double kPackingEdgeWork = 1.5;
constexpr double kPackingBoundWork = 10;
// All of that takes longer on a graph that does not fit the cache.
constexpr double kEdgesInCache = 1e4;
constexpr double kPackingSlowdownPerDoubling = 0.4;

}  // namespace

CyclePacking::CyclePacking(const CutGraph& graph)
    : graph_(graph), all_open_(graph.edge_count(), EdgeState::open), most_visits_(kFewestVisits) {
  const double average = static_cast<double>(graph.total_magnitude()) / graph.edge_count();
  for (const auto& edge : graph.edges()) {
    const auto weight = static_cast<double>(edge.weight);
    const double step_size = kEdgeStepSize / std::sqrt(average * std::abs(weight));
    centres_.push_back(weight > 0 ? 1 : 0);
    edges_.push_back({centres_.back() + step_size * weight, step_size});
  }
}

CycleSeparation CyclePacking::next_separation() {
  ++rounds_;
  const double visits = std::min<double>(most_visits_, graph_.size());
  const bool is_at_limit = visits >= std::min<double>(kVisitsPerRound * rounds_, graph_.size());
  most_visits_ = is_at_limit ? kVisitsPerVertex : kReachGrowth * most_visits_;
  const auto stride = static_cast<Vertex>(std::ceil(visits / kVisitsPerVertex));
  return {static_cast<std::size_t>(visits), kLeastPackedViolation, stride, Random(rounds_).below(stride)};
}

Work CyclePacking::advance(const Stop& stop) {
  Work work = separate_odd_cycles(graph_, centres_, next_separation(), cycles_, stop);
  multipliers_.resize(cycles_.size());
  cycle_step_sizes_.clear();
  for (std::size_t k = 0; k < cycles_.size(); ++k) {
    double sum = 0;
    for (const CycleEdge each : cycles_[k]) sum += edges_[each.edge()].step_size;
    cycle_step_sizes_.push_back(1 / sum);
  }
  for (int centre = 0; centre < kCentresPerRound; ++centre) {
    for (int sweeps = 0; sweeps < kSweepsPerCentre; ++sweeps) {
      stop.check();
      sweep();
    }
    move_centres();
  }
  const auto entries = static_cast<double>(cycles_.total_length());
  const double edges = graph_.edge_count();
  work += kCentresPerRound * (kSweepsPerCentre * kPackingEntryWork * entries + kPackingEdgeWork * edges);
  drop_unused_cycles();
  work += kPackingBoundWork * (entries + edges);
  return work * (1 + kPackingSlowdownPerDoubling * std::log2(1 + edges / kEdgesInCache));
}

void CyclePacking::sweep() {
  for (std::size_t k = 0; k < cycles_.size(); ++k) {
    // An inequality also says that the edges together are at least 1 away from their marks.
    double violation = 1;
    for (const CycleEdge each : cycles_[k]) {
      const double value = std::min(std::max(edges_[each.edge()].unclamped, 0.0), 1.0);
      violation -= std::abs(value - static_cast<double>(each.is_marked()));
    }
    const double change = std::max(violation * cycle_step_sizes_[k], -multipliers_[k]);
    if (change == 0) continue;
    multipliers_[k] += change;
    for (const CycleEdge each : cycles_[k]) {
      EdgeValue& edge = edges_[each.edge()];
      edge.unclamped -= change * (each.coefficient() * edge.step_size);
    }
  }
}

void CyclePacking::move_centres() {
  for (EdgeIndex e = 0; e < edges_.size(); ++e) {
    const double value = std::min(std::max(edges_[e].unclamped, 0.0), 1.0);
    edges_[e].unclamped += value - centres_[e];
    centres_[e] = value;
  }
}

void CyclePacking::drop_unused_cycles() {
  Bits is_unused(cycles_.size());
  for (std::size_t k = 0; k < cycles_.size(); ++k) is_unused[k] = multipliers_[k] == 0 ? 1 : 0;
  cycles_.remove(is_unused);
  std::erase(multipliers_, 0.0);
}

}  // namespace kiln::maxcut
