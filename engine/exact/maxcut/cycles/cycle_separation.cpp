#include "engine/exact/maxcut/cycles/cycle_separation.hpp"

#include <cmath>
#include <unordered_set>
#include <utility>

namespace kiln::maxcut {
namespace {

// Most edges have no length at all. So each gets this much more, which prefers cycles with few edges.
constexpr double kLengthPerEdge = 0.01;
// A light edge gets up to this many times as much, since it can bear only a small multiplier.
constexpr double kLargestLightnessFactor = 30;
// Each source gives up to one cycle for this many of its edges.
constexpr double kEdgesPerCycleOfSource = 2;

constexpr double kCycleSearchVisitWork = 110;
constexpr double kCycleSearchArcWork = 8;
constexpr double kCycleHashWork = 60;

class CycleSearch {
 public:
  CycleSearch(const CutGraph& graph, std::span<const double> values, CycleSeparation settings,
              OddCycles& cycles)
      : graph_(graph), settings_(settings), cycles_(cycles), labels_(graph.size()) {
    const double typical = static_cast<double>(graph.total_magnitude()) / graph.edge_count();
    edges_.reserve(graph.edge_count());
    for (EdgeIndex e = 0; e < graph.edge_count(); ++e) {
      const double lightness = typical / std::abs(static_cast<double>(graph.edge(e).weight));
      const double length = std::max(std::min(values[e], 1 - values[e]), 0.0);
      const double extra = kLengthPerEdge * std::min(lightness, kLargestLightnessFactor);
      edges_.push_back({static_cast<float>(length), static_cast<float>(length + extra), values[e] > 0.5});
    }
    known_.reserve(2 * cycles.size());
    for (std::size_t k = 0; k < cycles.size(); ++k) known_.insert(hash_of(cycles[k]));
    work_ = kCycleHashWork * static_cast<double>(cycles.size()) + kCycleSearchArcWork * graph.edge_count();
  }

  Work run(const Stop& stop) {
    for (Vertex source = settings_.first_source; source < graph_.size(); source += settings_.stride) {
      stop.check();
      grow_tree(source);
      add_best_cycles(source);
    }
    return work_;
  }

 private:
  struct EdgeFacts {
    float length;
    float padded_length;
    bool is_marked;
    bool has_closed_cycle = false;
  };
  struct Label {
    Vertex source = kNoVariable;  // The rest is from the search that began there.
    Vertex parent = 0;
    EdgeIndex edge_to_parent = 0;
    std::uint32_t depth = 0;
    float distance = 0;
    float padded_distance = 0;
    bool is_odd = false;  // Whether its path has an odd number of marked edges.
    bool is_settled = false;
  };
  struct Closing {
    float padded_length;
    EdgeIndex edge;
    bool operator<(const Closing& other) const {
      return std::pair(padded_length, edge) < std::pair(other.padded_length, other.edge);
    }
  };

  void grow_tree(Vertex source) {
    const auto longest_cycle = static_cast<float>(1 - settings_.least_violation);
    closings_.clear();
    queue_.assign(1, {0.0F, source});
    labels_[source] = {source, source};
    for (std::size_t visits = 0; !queue_.empty() && visits < settings_.most_visits;) {
      std::ranges::pop_heap(queue_, std::greater());
      const Vertex v = queue_.back().second;
      queue_.pop_back();
      if (std::exchange(labels_[v].is_settled, true)) continue;
      ++visits;
      work_ += kCycleSearchVisitWork + kCycleSearchArcWork * static_cast<double>(graph_.arcs(v).size());
      const Label from = labels_[v];
      for (const auto [to, e] : graph_.arcs(v)) {
        const EdgeFacts edge = edges_[e];
        Label& label = labels_[to];
        const bool is_odd = from.is_odd != edge.is_marked;
        const float distance = from.distance + edge.length;
        const float padded = from.padded_distance + edge.padded_length;
        if (label.source == source && label.is_settled) {
          const float turned = is_odd == label.is_odd ? 1 - 2 * edge.length : 0;
          if (distance + label.distance + turned < longest_cycle && !edge.has_closed_cycle &&
              to != from.parent)
            closings_.push_back({padded + label.padded_distance + turned, e});
        } else if (2 * distance < longest_cycle &&
                   (label.source != source || padded < label.padded_distance)) {
          label = {source, v, e, from.depth + 1, distance, padded, is_odd};
          queue_.emplace_back(padded, to);
          std::ranges::push_heap(queue_, std::greater());
        }
      }
    }
  }

  void add_best_cycles(Vertex source) {
    const auto wanted = static_cast<std::size_t>(std::ceil(
        static_cast<double>(graph_.arcs(source).size() * settings_.stride) / kEdgesPerCycleOfSource));
    const auto last = closings_.begin() + static_cast<std::ptrdiff_t>(std::min(wanted, closings_.size()));
    std::partial_sort(closings_.begin(), last, closings_.end());
    for (auto closing = closings_.begin(); closing != last; ++closing) {
      edges_[closing->edge].has_closed_cycle = true;
      trace_cycle(closing->edge);
      work_ += kCycleHashWork;
      if (known_.insert(hash_of(cycle_)).second) cycles_.add(cycle_);
    }
  }

  // The two paths are followed only to where they meet, which leaves a simple cycle that is no longer.
  void trace_cycle(EdgeIndex closing) {
    Vertex a = graph_.edge(closing).a;
    Vertex b = graph_.edge(closing).b;
    cycle_.assign(1, {closing, labels_[a].is_odd == labels_[b].is_odd});
    while (a != b) {
      if (labels_[a].depth < labels_[b].depth) std::swap(a, b);
      cycle_.emplace_back(labels_[a].edge_to_parent, edges_[labels_[a].edge_to_parent].is_marked);
      a = labels_[a].parent;
    }
  }

  const CutGraph& graph_;
  CycleSeparation settings_;
  OddCycles& cycles_;
  std::vector<EdgeFacts> edges_;
  std::vector<Label> labels_;
  std::vector<std::pair<float, Vertex>> queue_;
  std::vector<Closing> closings_;
  std::vector<CycleEdge> cycle_;
  std::unordered_set<std::uint64_t> known_;
  Work work_ = 0;
};

}  // namespace

Work separate_odd_cycles(const CutGraph& graph, std::span<const double> values, CycleSeparation settings,
                         OddCycles& cycles, const Stop& stop) {
  return CycleSearch(graph, values, settings, cycles).run(stop);
}

}  // namespace kiln::maxcut
