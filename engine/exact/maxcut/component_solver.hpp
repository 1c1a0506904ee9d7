#pragma once

#include "engine/exact/maxcut/branch_and_bound.hpp"
#include "engine/exact/maxcut/relaxations.hpp"
#include "engine/exact/mip/mip_solver.hpp"

namespace kiln::maxcut {

struct ComponentSettings {
  ByRelaxation<bool> uses{true, true};
  std::size_t most_tree_bytes = std::size_t{1} << 30;
  std::uint64_t seed = 0;
  MipSolver mip_solver{};
};

// What a solver has done so far.
struct Effort {
  ByRelaxation<Work> work{};
  std::uint64_t nodes = 0;

  void add(const Effort& more);
  [[nodiscard]] Work total_work() const { return work[0] + work[1]; }
};

// Finds and proves the maximum cut of one biconnected graph.
//
// Odd cycles suit sparse graphs and the semidefinite relaxation dense ones, but the weights matter as much as
// the density. So unless the graph is plainly dense, both begin a tree. The one with the better
// bound gets most of the work.
class ComponentSolver {
 public:
  // The graph must outlive this.
  ComponentSolver(const CutGraph& graph, const ComponentSettings& settings);

  // Keeps the cut, after a local search, if it is the best so far.
  void suggest(Bits sides);
  // Says that no cut up to this is of interest.
  void raise_cutoff(Weight cutoff);
  // Each worker does about this much work. After a stop it returns with what it has.
  Effort advance(Work work, std::size_t workers, const Stop& stop);

  [[nodiscard]] const Bits& best_sides() const { return best_sides_; }
  [[nodiscard]] Weight best_cut() const { return best_cut_; }
  // No cut is above this.
  [[nodiscard]] Weight bound() const { return std::max(bound_, cutoff_); }
  // What has given the bound, unless that is still the sum of the positive weights.
  [[nodiscard]] std::optional<Relaxation> source_of_bound() const { return source_of_bound_; }
  // Whether the bound has met the cutoff, or neither relaxation can lower it any further.
  [[nodiscard]] bool has_ended() const { return bound_ <= cutoff_ || (has_begun_ && trees_.empty()); }
  [[nodiscard]] bool has_branched() const;
  // How many workers the next round could keep busy.
  [[nodiscard]] std::size_t parallelism() const;

 private:
  struct Tree {
    Relaxation relaxation;
    std::unique_ptr<BranchAndBound> search;
    Work virtual_time = 0;  // Its work so far, which counts for more while it is behind.
    Work latest_work = 0;
  };

  void begin();
  void take_result(Tree& tree, BranchAndBound::Round round, Effort& effort);
  [[nodiscard]] static bool is_behind(const Tree& tree, const Tree& other);
  [[nodiscard]] bool is_hopeless(const Tree& tree, const Tree& other) const;

  const CutGraph& graph_;
  ComponentSettings settings_;
  Bits best_sides_;
  Weight best_cut_ = 0;
  Weight cutoff_ = 0;
  Weight bound_;
  std::optional<Relaxation> source_of_bound_;
  bool has_begun_ = false;
  std::vector<Tree> trees_;
};

}  // namespace kiln::maxcut
