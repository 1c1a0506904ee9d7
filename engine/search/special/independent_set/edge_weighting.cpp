#include "engine/search/special/independent_set/edge_weighting.hpp"

#include <algorithm>

#include "engine/search/special/independent_set/conflict_graph.hpp"
#include "engine/search/special/specialist.hpp"

namespace kiln {
namespace {

// When the mean weight of an edge reaches this share of the number of vertices, old conflicts are forgotten.
constexpr double kForgettingWeight = 0.5;
// The share of its weight that an edge then keeps.
constexpr double kRememberedShare = 0.3;
// Of a larger graph, this many vertices are looked at for the next one to enter (Cai, 2015).
constexpr Variable kLargestScan = 4096;
// Added to the load of a member, to mark it.
constexpr std::int32_t kMemberLoad = 1 << 30;
// Beyond these, loads could overflow, so the weights shrink too.
constexpr double kHighestMeanWeight = 1e4;
constexpr std::int32_t kHighestLoad = 1 << 20;
// Loads are scanned as 16-bit keys, in chunks, which the compiler turns into vector code.
using Key = std::int16_t;
constexpr Key kNoKey = INT16_MAX;
constexpr std::size_t kScanChunk = 32;

constexpr int kSwapsPerStep = 16;
constexpr Work kSwapWork = 150;
constexpr Work kSwapNeighbourWork = 7;
constexpr Work kScanWork = 0.35;

// A conflict graph with a number for each edge.
struct NumberedEdges {
  explicit NumberedEdges(const Views& views) : graph(views), edge_at(graph.ends.size()) {
    std::vector<std::size_t> cursors(graph.starts);
    for (Variable v = 0; v < graph.size(); ++v) {
      for (std::size_t at = graph.starts[v]; at < graph.starts[v + 1]; ++at) {
        const Variable other = graph.ends[at];
        if (other < v) continue;
        edge_at[at] = edge_at[cursors[other]++] = static_cast<Variable>(edges.size());
        edges.push_back({v, other, at, cursors[other] - 1});
      }
    }
  }

  struct Edge {
    Variable a;
    Variable b;
    std::size_t place_at_a;
    std::size_t place_at_b;
  };

  ConflictGraph graph;
  std::vector<Variable> edge_at;
  std::vector<Edge> edges;
};

class EdgeWeighting final : public Specialist {
 public:
  EdgeWeighting(const Views& views, std::shared_ptr<const NumberedEdges> numbered, std::uint64_t seed)
      : Specialist(views),
        numbered_(std::move(numbered)),
        graph_(numbered_->graph),
        random_(seed),
        members_(graph_.size()),
        conflicts_(numbered_->edges.size()),
        weights_(graph_.ends.size(), 1),
        loads_(graph_.size()),
        keys_((graph_.size() / kScanChunk + 1) * kScanChunk, kNoKey),
        moved_at_(graph_.size()),
        may_leave_(graph_.size(), 1),
        total_weight_(static_cast<double>(numbered_->edges.size())) {
    std::fill_n(keys_.begin(), graph_.size(), 0);
    std::vector<Variable> order = random_.permutation(graph_.size());
    std::stable_sort(order.begin(), order.end(), [&](Variable a, Variable b) {
      return graph_.neighbours(a).size() < graph_.neighbours(b).size();
    });
    for (const Variable v : order) {
      if (loads_[v] == 0) enter(v);
    }
    best_ = members_.members();
  }

 private:
  Work step() override {
    for (int swap = 0; swap < kSwapsPerStep && best_.size() < graph_.size(); ++swap) {
      if (conflicts_.empty()) {
        grow();
      } else if (members_.size() < graph_.size()) {
        enter(cheapest_outsider());
        leave(culprit());
        raise_weights();
      } else {
        leave(culprit());
      }
    }
    return kSwapsPerStep * (kSwapWork + kSwapNeighbourWork * graph_.mean_degree() +
                            kScanWork * std::min(graph_.size(), kLargestScan));
  }

  void go_near(const Bits& bits) override {
    while (!members_.empty()) leave(members_.members().back());
    for (const Variable v : graph_.independent_part(bits)) enter(v);
  }

  void write_best(Bits& bits) const override { graph_.write(best_, bits); }

  void grow() {
    if (members_.size() > best_.size()) {
      best_ = members_.members();
      note_improvement();
    }
    last_to_leave_ = kNoVariable;
    if (members_.size() < graph_.size()) enter(cheapest_outsider());
  }

  // The lightest load, and of those the one that has been out longest.
  Variable cheapest_outsider() {
    if (last_to_leave_ != kNoVariable) keys_[last_to_leave_] = kNoKey;
    const std::size_t chunks = keys_.size() / kScanChunk;
    Variable oldest = kNoVariable;
    Key least = kNoKey - 1;
    for (std::size_t done = 0, chunk = random_.below(chunks);
         done < chunks && (done < kLargestScan / kScanChunk || oldest == kNoVariable); ++done) {
      chunk = chunk + 1 < chunks ? chunk + 1 : 0;
      const Key* keys = &keys_[chunk * kScanChunk];
      Key chunk_least = kNoKey;
      for (std::size_t k = 0; k < kScanChunk; ++k) chunk_least = std::min(chunk_least, keys[k]);
      if (chunk_least > least) continue;
      if (chunk_least < std::exchange(least, chunk_least)) oldest = kNoVariable;
      for (std::size_t k = 0; k < kScanChunk; ++k) {
        const auto v = static_cast<Variable>(chunk * kScanChunk + k);
        if (keys[k] == least && (oldest == kNoVariable || moved_at_[v] < moved_at_[oldest])) oldest = v;
      }
    }
    if (last_to_leave_ != kNoVariable) add_load(last_to_leave_, 0);
    return oldest != kNoVariable ? oldest : last_to_leave_;
  }

  // Returns whether v is a member.
  bool add_load(Variable v, std::int32_t change) {
    const std::int32_t load = loads_[v] += change;
    keys_[v] = load >= kMemberLoad ? kNoKey : static_cast<Key>(std::min(load, kNoKey - 1));
    return load >= kMemberLoad;
  }

  // The end of a random conflict with the heavier load. A vertex that has entered may not leave before a
  // neighbour has moved, or the search would cycle.
  Variable culprit() {
    const auto& edge = numbered_->edges[conflicts_.any(random_)];
    if (may_leave_[edge.a] == 0 || may_leave_[edge.b] == 0) return may_leave_[edge.a] == 0 ? edge.b : edge.a;
    return std::pair(loads_[edge.a], moved_at_[edge.b]) > std::pair(loads_[edge.b], moved_at_[edge.a])
               ? edge.a
               : edge.b;
  }

  void enter(Variable v) {
    members_.insert(v);
    add_load(v, kMemberLoad);
    if (last_to_leave_ == v) last_to_leave_ = kNoVariable;
    may_leave_[v] = 0;
    moved_at_[v] = ++clock_;
    for (std::size_t at = graph_.starts[v]; at < graph_.starts[v + 1]; ++at) {
      const Variable other = graph_.ends[at];
      may_leave_[other] = 1;
      if (add_load(other, weights_[at])) conflicts_.insert(numbered_->edge_at[at]);
    }
  }

  void leave(Variable v) {
    members_.erase(v);
    add_load(v, -kMemberLoad);
    moved_at_[v] = ++clock_;
    last_to_leave_ = v;
    for (std::size_t at = graph_.starts[v]; at < graph_.starts[v + 1]; ++at) {
      const Variable other = graph_.ends[at];
      may_leave_[other] = 1;
      if (add_load(other, -weights_[at])) conflicts_.erase(numbered_->edge_at[at]);
    }
  }

  void raise_weights() {
    bool is_too_heavy = false;
    for (const Variable number : conflicts_.members()) {
      const auto& edge = numbered_->edges[number];
      ++weights_[edge.place_at_a];
      ++weights_[edge.place_at_b];
      is_too_heavy |= std::max(++loads_[edge.a], ++loads_[edge.b]) > kMemberLoad + kHighestLoad;
    }
    total_weight_ += static_cast<double>(conflicts_.size());
    const double limit = std::min(kForgettingWeight * graph_.size() + 1, kHighestMeanWeight);
    if (is_too_heavy || total_weight_ > limit * static_cast<double>(numbered_->edges.size())) forget();
  }

  void forget() {
    total_weight_ = 0;
    for (Variable v = 0; v < graph_.size(); ++v) {
      loads_[v] = members_.contains(v) ? kMemberLoad : 0;
      for (std::size_t at = graph_.starts[v]; at < graph_.starts[v + 1]; ++at) {
        weights_[at] = 1 + static_cast<std::int32_t>(kRememberedShare * weights_[at]);
        total_weight_ += 0.5 * weights_[at];
        loads_[v] += members_.contains(graph_.ends[at]) ? weights_[at] : 0;
      }
      add_load(v, 0);
    }
  }

  std::shared_ptr<const NumberedEdges> numbered_;
  const ConflictGraph& graph_;
  Random random_;
  IndexSet members_;
  IndexSet conflicts_;
  std::vector<std::int32_t> weights_;  // At both ends of each edge.
  std::vector<std::int32_t> loads_;    // The weight of a vertex's edges to members.
  std::vector<Key> keys_;
  std::vector<std::uint64_t> moved_at_;
  Bits may_leave_;
  double total_weight_;
  std::uint64_t clock_ = 0;
  Variable last_to_leave_ = kNoVariable;
  std::vector<Variable> best_;
};

}  // namespace

Role edge_weighting_role(const Views& views) {
  if (!has_equal_rewards(views)) return Role::absent;
  // On large sparse graphs, presolve and recombination gain more.
  return is_colouring(views) || views.structure().conflict_vertices.size() > kLargestScan
             ? Role::starts_after_opening
             : Role::keeps_full_share;
}

SearchFactory edge_weighting(const Views& views) {
  return copies_of<EdgeWeighting>(views, std::make_shared<const NumberedEdges>(views));
}

}  // namespace kiln
