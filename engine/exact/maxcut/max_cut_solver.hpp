#pragma once

#include <deque>

#include "engine/exact/maxcut/component_solver.hpp"
#include "engine/transform/maxcut/biconnected_components.hpp"
#include "engine/transform/maxcut/reduced_graph.hpp"

namespace kiln::maxcut {

// Finds and proves a maximum cut, and has a bound at any time. It reduces the graph, splits what is left into
// biconnected components, and gives those turns. Its results depend on the number of workers, but not on the
// threads that run them.
class MaxCutSolver {
 public:
  // The graph must outlive this. Throws Interrupted after a stop.
  MaxCutSolver(const CutGraph& graph, Rules rules, const ComponentSettings& settings, const Stop& stop);
  MaxCutSolver(const MaxCutSolver&) = delete;
  MaxCutSolver& operator=(const MaxCutSolver&) = delete;

  // Tells it of a good cut from elsewhere.
  void suggest(const Bits& sides);
  // Each worker does about this much work, or less if that gives idle workers something to do. After a stop
  // it returns with what it has.
  Effort advance(Work work, std::size_t workers, const Stop& stop);

  // A cut that is better than all that were suggested or taken before, if it has one.
  std::optional<Bits> take_better_sides();
  // No cut is above this.
  [[nodiscard]] Weight bound() const { return bound_; }
  // That of the largest component. Nothing if no relaxation has been of use there.
  [[nodiscard]] std::optional<Relaxation> source_of_bound() const;
  // Whether the best cut is proved, or the bound will not fall any further.
  [[nodiscard]] bool has_ended() const { return open_.empty() || is_proved(); }
  [[nodiscard]] bool is_proved() const { return bound_ <= std::max(known_cut_, own_cut_); }
  // Whether the largest component has needed more than its root.
  [[nodiscard]] bool has_branched() const { return !solvers_.empty() && solvers_[largest_].has_branched(); }
  // How many workers the next round could keep busy.
  [[nodiscard]] std::size_t parallelism() const;
  [[nodiscard]] Vertex largest_component_size() const;

 private:
  Effort take_turns(Work work, std::size_t workers, const Stop& stop);

  const CutGraph& graph_;
  ReducedGraph reduced_;
  std::vector<Component> components_;
  std::vector<ComponentSolver> solvers_;  // For each component.
  std::size_t largest_ = 0;
  std::deque<std::size_t> open_;  // The components that have not ended, in the order of their turns.
  Weight bound_;
  Weight own_cut_;        // With the best cut of each component.
  Weight known_cut_ = 0;  // The best that the caller has.
};

}  // namespace kiln::maxcut
