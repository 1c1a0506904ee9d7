#pragma once

#include <memory>
#include <optional>

#include "engine/runtime/work.hpp"
#include "engine/transform/maxcut/cut_graph.hpp"

namespace kiln::maxcut {

// The cuts of a graph that keep some decisions, with a relaxation that bounds them. Only cuts above a cutoff
// are sought, which is usually the best one known.
class Node {
 public:
  struct Step {
    Work work = 0;
    std::optional<Bits> sides{};  // A good cut of the whole graph.
    // Whether the node is finished. Its cuts that are above the cutoff, and better than `sides`, are then all
    // in its children.
    bool is_closed = false;
    std::vector<std::unique_ptr<Node>> children{};
    bool is_stuck = false;  // Whether it can neither lower its bound nor branch.
  };

  explicit Node(Weight bound) : bound_(bound) {}
  virtual ~Node() = default;

  // Works on the relaxation for a short while. Throws Interrupted after a stop.
  virtual Step advance(Weight cutoff, const Stop& stop) = 0;
  // About what it takes while it waits for its first step.
  [[nodiscard]] virtual std::size_t bytes() const = 0;

  // None of its cuts is above both this and the cutoff.
  [[nodiscard]] Weight bound() const { return bound_; }

 protected:
  void lower_bound_to(Weight bound) { bound_ = std::min(bound_, bound); }

 private:
  Weight bound_;
};

// Branch and bound on several workers. It goes in rounds: the nodes with the highest bounds are shared out,
// each worker spends the same counted work on its own, and what is left is gathered again. So a run repeats,
// whichever thread is faster.
//
// While the open nodes take more memory than allowed, the deepest go first. A depth-first search holds at
// most one node for each level and worker, so the tree then all but stops growing.
class BranchAndBound {
 public:
  struct Round {
    Work work = 0;
    std::uint64_t nodes = 0;      // Those that were begun.
    std::optional<Bits> sides{};  // The best cut found, if it is above the cutoff.
  };

  // The graph must outlive this.
  BranchAndBound(const CutGraph& graph, std::unique_ptr<Node> root, std::size_t most_bytes);

  // Each worker does about this much work. A round ends sooner if that gives idle workers something to do,
  // and after a stop. The cutoff must never fall.
  Round advance(Weight cutoff, Work work, std::size_t workers, const Stop& stop);

  // No cut is above both this and the cutoff.
  [[nodiscard]] Weight bound() const;
  [[nodiscard]] std::size_t open_count() const { return begun_.size() + waiting_.size(); }
  [[nodiscard]] bool has_branched() const { return has_branched_; }
  // Whether a node is stuck, so that the bound will not fall any further.
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }
  [[nodiscard]] std::size_t waiting_bytes() const { return waiting_bytes_; }

 private:
  struct OpenNode {
    std::unique_ptr<Node> node;
    std::uint32_t depth = 0;
    bool is_counted = false;
  };
  // What one worker has in a round.
  struct WorkerState {
    std::vector<OpenNode> nodes;  // A heap of those that wait.
    std::optional<OpenNode> begun;
    Weight cutoff = 0;
    Round done;
    bool has_branched = false;
    bool is_stuck = false;
  };

  [[nodiscard]] bool comes_later(const OpenNode& a, const OpenNode& b) const;
  void push(std::vector<OpenNode>& heap, OpenNode open) const;
  OpenNode pop(std::vector<OpenNode>& heap) const;
  void choose_order();
  std::vector<WorkerState> distribute(std::size_t workers);
  void work_on(WorkerState& state, Work work, bool ends_at_branching, const Stop& stop) const;
  void gather(WorkerState& state);

  const CutGraph& graph_;
  std::size_t most_bytes_;
  Weight cutoff_ = 0;
  std::vector<OpenNode> begun_;    // These hold a relaxation, which is large, so they are finished first.
  std::vector<OpenNode> waiting_;  // A heap.
  std::size_t waiting_bytes_ = 0;
  bool is_depth_first_ = false;
  bool has_branched_ = false;
  bool is_stuck_ = false;
};

}  // namespace kiln::maxcut
