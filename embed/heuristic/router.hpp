#pragma once

#include <array>
#include <vector>

#include "embed/heuristic/chain_tree.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// Lays chains on a chip by cheapest paths (after Cai, Macready and Roy, arXiv 1406.2741). Chains may
// share qubits at a price.
class Router {
 public:
  static constexpr std::uint32_t kQubitCost = 8;
  static constexpr std::uint32_t kForbidden = 0xffff;

  Router(const Graph& hardware, std::uint64_t seed);

  // Adds a variable with no chain yet, joined to these earlier ones.
  Vertex add_variable(std::span<const Vertex> earlier_neighbours);
  // Undoes that, for a variable that got no chain.
  void remove_last_variable();
  // Gives v a connected chain, without joining it to its neighbours.
  void place(Vertex v, const Chain& chain);
  // The same for good: the chain never changes, and no other may use its qubits.
  void pin(Vertex v, const Chain& chain);
  // Makes v pay for any other qubit as for a shared one, and more.
  void confine(Vertex v, const std::vector<Qubit>& qubits);
  // Records a coupler for every pair of neighbouring chains that touch.
  void join_touching_chains();

  // Takes up v's chain and the branches of its neighbours that led only to it. Returns what laying
  // them again would cost.
  std::uint32_t rip_up(Vertex v);
  // Lays a new chain for v to all its neighbours that have one. Lays none if that costs over `limit`.
  bool route(Vertex v, std::uint32_t limit);

  // Saves the chains that rerouting v can change, for roll_back.
  void checkpoint(Vertex v);
  void roll_back();

  // What sharing costs for each other user; kForbidden rules it out.
  void set_sharing_price(std::uint32_t price);
  void raise_toll(Qubit q, std::uint32_t amount);
  void clear_tolls();

  [[nodiscard]] Vertex size() const { return static_cast<Vertex>(chains_.size()); }
  [[nodiscard]] const ChainTree& chain(Vertex v) const { return chains_[v]; }
  [[nodiscard]] std::uint32_t users(Qubit q) const { return users_[q]; }
  [[nodiscard]] bool is_pinned(Qubit q) const { return pinned_[q]; }
  [[nodiscard]] bool may_use(Vertex v, Qubit q) const {
    return domains_[v].empty() || std::binary_search(domains_[v].begin(), domains_[v].end(), q);
  }
  // Qubits looked at so far: the measure of effort.
  [[nodiscard]] std::size_t work() const { return work_; }
  [[nodiscard]] Embedding embedding() const;

 private:
  static constexpr std::uint32_t kBuckets = 1024;

  struct Visit {
    std::uint32_t search = 0;
    Qubit parent = kNoVertex;
  };
  struct Goal {
    Qubit qubit = kNoVertex;
    std::uint32_t distance = 0;
    std::uint32_t score = ~0U;
  };

  void occupy(Qubit q);
  // Returns what taking the qubit again would cost.
  std::uint32_t release(Vertex v, Qubit q);
  [[nodiscard]] std::uint32_t cost_to(Vertex v, Qubit q) const;
  [[nodiscard]] bool is_fixed(Vertex v) const {
    return !chains_[v].nodes.empty() && pinned_[chains_[v].nodes[0].qubit];
  }
  void update_cost(Qubit q);
  std::uint32_t trim(Vertex v, Qubit from);
  void mark_goals(Vertex v);
  [[nodiscard]] std::uint32_t goals_at(Qubit q) const;
  Goal search(Vertex v, std::uint32_t limit);
  void extend(Vertex v, Qubit q, Qubit parent);
  void share_branches(Vertex v);

  Graph hardware_;
  Random random_;
  std::vector<ChainTree> chains_;
  std::vector<std::vector<Qubit>> domains_;  // Sorted; empty for a chain that may go anywhere.
  std::vector<bool> pinned_;
  std::vector<std::uint16_t> users_;
  std::vector<std::uint16_t> tolls_;
  std::vector<std::uint16_t> costs_;
  std::uint32_t sharing_price_ = kForbidden;
  std::size_t work_ = 0;

  // For the variable being routed, bit k stands for its k-th contact.
  std::size_t words_ = 1;
  std::vector<std::uint64_t> touches_;  // By qubit: the neighbours that it is adjacent to.
  std::vector<std::uint64_t> wanted_;   // The neighbours not yet reached.
  std::vector<Qubit> marked_;
  std::size_t first_goal_end_ = 0;  // Those in marked_ before this touch the neighbour to start from.

  std::vector<Visit> visits_;
  std::uint32_t search_ = 0;
  std::array<std::vector<Qubit>, kBuckets> buckets_;
  Chain path_;

  std::vector<Vertex> saved_vertices_;
  std::vector<ChainTree> saved_chains_;
};

}  // namespace kiln
