#include "engine/search/special/independent_set/eviction_tabu.hpp"

#include <cassert>
#include <numeric>

#include "engine/search/special/independent_set/conflict_graph.hpp"
#include "engine/search/special/specialist.hpp"

namespace kiln {
namespace {

// An evicted vertex is tabu for this many moves for each open group.
constexpr double kTenurePerOpenGroup = 0.6;
// A random number of moves below this comes on top.
constexpr std::size_t kEvictionJitter = 10;
// The search can circle a plateau for ever. After this many moves without a change in its reward, a random
// vertex enters.
constexpr int kMovesOnOnePlateau = 200;
// With unequal rewards, a search that has not gained for this many moves starts anew.
constexpr std::uint64_t kMovesBeforeRestart = 4000;
// More candidates than this are not looked at for one move.
constexpr std::size_t kMostCandidates = 4096;

constexpr int kEvictionMovesPerStep = 16;
constexpr Work kEvictionMoveWork = 60;
constexpr Work kCandidateWork = 2;
constexpr Work kRivalWork = 1.5;

// Without groups of its own, each vertex is a group.
struct GroupedGraph {
  explicit GroupedGraph(const Views& views)
      : graph(views), group_of(graph.size()), is_weighted(!has_equal_rewards(views)) {
    if (is_colouring(views)) {
      for (const auto& group : views.structure().groups) {
        std::vector<Variable> vertices;
        for (const Variable v : group) {
          if (graph.vertex_of[v] != kNoVariable) vertices.push_back(graph.vertex_of[v]);
        }
        if (!vertices.empty()) groups.push_back(std::move(vertices));
      }
    } else {
      for (Variable v = 0; v < graph.size(); ++v) groups.push_back({v});
    }
    for (Variable g = 0; g < groups.size(); ++g) {
      for (const Variable v : groups[g]) group_of[v] = g;
    }
  }

  ConflictGraph graph;
  Groups groups;
  std::vector<Variable> group_of;
  bool is_weighted;
};

class EvictionTabu final : public Specialist {
 public:
  EvictionTabu(const Views& views, std::shared_ptr<const GroupedGraph> grouped, std::uint64_t seed)
      : Specialist(views),
        grouped_(std::move(grouped)),
        graph_(grouped_->graph),
        noise_(views.structure().packing.rounding_noise()),
        random_(seed),
        members_(graph_.size()),
        open_groups_(grouped_->groups.size()),
        gains_(graph_.rewards),
        tabu_until_(graph_.size()) {
    for (Variable g = 0; g < grouped_->groups.size(); ++g) open_groups_.insert(g);
    for (const Variable v : random_.permutation(graph_.size())) {
      if (gains_[v] == graph_.rewards[v]) enter(v);
    }
    keep_if_best();
  }

 private:
  Work step() override {
    work_ = 0;
    for (int move = 0; move < kEvictionMovesPerStep; ++move) {
      ++clock_;
      const double before = reward_;
      const Variable v = moves_on_plateau_ < kMovesOnOnePlateau ? best_candidate() : kNoVariable;
      enter_and_evict(v != kNoVariable ? v : random_.below(graph_.size()));
      moves_on_plateau_ = v != kNoVariable && reward_ == before ? moves_on_plateau_ + 1 : 0;
      keep_if_best();
      if (grouped_->is_weighted && clock_ > last_gain_ + kMovesBeforeRestart + graph_.size()) restart();
    }
    return work_ + kEvictionMovesPerStep * kEvictionMoveWork;
  }

  void go_near(const Bits& bits) override {
    clear();
    for (const Variable v : graph_.independent_part(bits)) enter(v);
    keep_if_best();
  }

  void write_best(Bits& bits) const override { graph_.write(best_, bits); }

  void keep_if_best() {
    if (reward_ > reward_since_restart_ + noise_) {
      reward_since_restart_ = reward_;
      last_gain_ = clock_;
    }
    if (reward_ <= best_reward_ + noise_) return;
    assert(std::abs(reward_ - std::accumulate(members_.members().begin(), members_.members().end(), 0.0,
                                              [&](double sum, Variable v) {
                                                return sum + graph_.rewards[v];
                                              })) <= 1e-6 * reward_);
    best_reward_ = reward_;
    best_ = members_.members();
    note_improvement();
  }

  void clear() {
    while (!members_.empty()) leave(members_.members().back());
    gains_ = graph_.rewards;  // Sheds the rounding that running sums have gathered.
    reward_ = reward_since_restart_ = 0;
  }

  void restart() {
    clear();
    enter(random_.below(graph_.size()));
  }

  // When every group has a vertex, any other may try to be a better one.
  Variable best_candidate() {
    Variable best = kNoVariable;
    std::size_t ties = 0;
    std::size_t looked_at = 0;
    const std::size_t count = open_groups_.empty() ? grouped_->groups.size() : open_groups_.size();
    for (std::size_t left = count, at = random_.below(count); left > 0 && looked_at < kMostCandidates;
         --left) {
      at = at + 1 < count ? at + 1 : 0;
      const auto& group = grouped_->groups[open_groups_.empty() ? at : open_groups_.members()[at]];
      looked_at += group.size();
      for (const Variable v : group) {
        if (best != kNoVariable && gains_[v] < gains_[best]) continue;
        if (members_.contains(v) || (tabu_until_[v] > clock_ && reward_ + gains_[v] <= best_reward_ + noise_))
          continue;
        ties = best != kNoVariable && gains_[v] == gains_[best] ? ties + 1 : 1;
        if (ties == 1 || random_.below(ties) == 0) best = v;
      }
    }
    work_ += kCandidateWork * static_cast<double>(looked_at);
    return best;
  }

  void enter_and_evict(Variable v) {
    if (members_.contains(v)) return;
    const bool has_groups = grouped_->groups.size() < graph_.size();
    const auto tenure = static_cast<std::size_t>(
        has_groups ? kTenurePerOpenGroup * static_cast<double>(open_groups_.size()) : kEvictionJitter);
    for (const Variable rival : graph_.neighbours(v)) {
      if (!members_.contains(rival)) continue;
      leave(rival);
      tabu_until_[rival] = clock_ + 1 + tenure + random_.below(kEvictionJitter);
    }
    enter(v);
  }

  void enter(Variable v) {
    members_.insert(v);
    if (open_groups_.contains(grouped_->group_of[v])) open_groups_.erase(grouped_->group_of[v]);
    add_reward(v, graph_.rewards[v]);
  }

  void leave(Variable v) {
    members_.erase(v);
    if (!open_groups_.contains(grouped_->group_of[v])) open_groups_.insert(grouped_->group_of[v]);
    add_reward(v, -graph_.rewards[v]);
  }

  void add_reward(Variable v, double reward) {
    reward_ += reward;
    for (const Variable rival : graph_.neighbours(v)) gains_[rival] -= reward;
    work_ += kRivalWork * static_cast<double>(graph_.neighbours(v).size());
  }

  std::shared_ptr<const GroupedGraph> grouped_;
  const ConflictGraph& graph_;
  double noise_;
  Random random_;
  IndexSet members_;
  IndexSet open_groups_;
  std::vector<double> gains_;  // A vertex's reward, less those of the members that it would evict.
  std::vector<std::uint64_t> tabu_until_;
  std::uint64_t clock_ = 0;
  std::uint64_t last_gain_ = 0;
  int moves_on_plateau_ = 0;
  double reward_ = 0;
  double reward_since_restart_ = 0;
  double best_reward_ = 0;
  std::vector<Variable> best_;
  Work work_ = 0;
};

}  // namespace

Role eviction_role(const Views& views) {
  return is_colouring(views) || (has_conflicts(views) && !has_equal_rewards(views)) ? Role::keeps_full_share
                                                                                    : Role::absent;
}

SearchFactory eviction_tabu(const Views& views) {
  return copies_of<EvictionTabu>(views, std::make_shared<const GroupedGraph>(views));
}

}  // namespace kiln
